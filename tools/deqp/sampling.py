"""Which cases to run: the rules of tests/cts/sample.txt, and the sampling that they ask for."""

import heapq
import math
import re
import zlib
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from .inputs import PACKAGE, InputError, compile_pattern, full_name, group_of, lines_of


class Rule(NamedTuple):
    group: str
    pattern: re.Pattern[str]
    quota: int | None  # None stands for every case


def read_rules(path: Path) -> list[Rule]:
    rules = []
    for place, line in lines_of(path):
        row = re.fullmatch(r"(\S+)\s+(all|[0-9]+)\s*", line)
        if not row:
            raise InputError(f"{place}: expected a pattern, then a number of cases or 'all'")
        group = group_of(full_name(row[1]))
        if "*" in group:
            raise InputError(f"{place}: a pattern must start with the whole name of a group")
        rules.append(Rule(group, compile_pattern(row[1]), None if row[2] == "all" else int(row[2])))
    return rules


def share_out(quota: int, subgroups: dict[str, list[str]]) -> Counter[str]:
    """Every subgroup gets one case before any gets two. After that, shares grow as the square root of the size.

    The cases are dealt one at a time, so a larger quota only adds to what a smaller one chose. Ties go by a hash of the
    name, which is the same on every machine and does not favour the start of the list.
    """
    shares: Counter[str] = Counter()
    queue = [(0.0, zlib.crc32(path.encode()), path) for path in subgroups]
    heapq.heapify(queue)
    for _ in range(quota):
        _, tie_break, path = heapq.heappop(queue)
        shares[path] += 1
        size = len(subgroups[path])
        if shares[path] < size:
            heapq.heappush(queue, (shares[path] / math.sqrt(size), tie_break, path))
    return shares


def sample(names: list[str], quota: int, level_start: int = len(PACKAGE)) -> list[str]:
    """Chooses among distinct names that agree up to `level_start`, by sharing the quota out at each level below."""
    if quota >= len(names):
        return names
    subgroups = defaultdict(list)
    for name in names:
        end = name.find(".", level_start)
        subgroups[name if end < 0 else name[:end]].append(name)
    return [name for path, share in share_out(quota, subgroups).items()
            for name in sample(subgroups[path], share, len(path) + 1)]


def choose(names: list[str], rules: list[Rule], scale: float) -> list[str]:
    """Each case falls under the first rule that matches it. One that no rule matches is always chosen."""
    groups = defaultdict(list)
    for name in dict.fromkeys(names):
        groups[group_of(name)].append(name)
    chosen = []
    for group, left in groups.items():
        for rule in (rule for rule in rules if rule.group == group):
            matching: list[str] = []
            others: list[str] = []
            for name in left:
                (matching if rule.pattern.match(name) else others).append(name)
            chosen += matching if rule.quota is None else sample(matching, math.ceil(rule.quota * scale))
            left = others
        chosen += left
    return chosen
