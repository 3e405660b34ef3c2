"""Sums up a Meson testlog.json: the skipped tests with their reasons, then "N passed, N failed, N skipped".

Each cmocka case counts as a test. A test gives its reason in a line "skipped: REASON" on its standard output. Such a
line from a test that goes on says that a part was left out, and that part counts as a skipped test.
"""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

CMOCKA_START = re.compile(r"^\[ RUN +\] (.*)\n?", re.MULTILINE)
CMOCKA_END = re.compile(r"^\[ +(OK|SKIPPED|FAILED) +\] ", re.MULTILINE)
SKIP_REASON = re.compile(r"^skipped: (.+)", re.MULTILINE)

# Meson's and cmocka's words for the outcomes that are not failures.
OUTCOMES = {"OK": "passed", "SKIP": "skipped", "SKIPPED": "skipped"}


class Result(NamedTuple):
    name: str
    outcome: str
    reason: str = ""


def results_of_case(name: str, ending: str, output: str) -> Iterator[Result]:
    outcome = OUTCOMES.get(ending, "failed")
    reasons = SKIP_REASON.findall(output)
    if outcome == "skipped":
        yield Result(name, outcome, "; ".join(reasons) or "no reason given")
    else:
        yield Result(name, outcome)
        yield from (Result(f"{name}, in part", "skipped", reason) for reason in reasons)


def results_of_program(name: str, ending: str, output: str) -> list[Result]:
    """A program without cmocka cases counts as one."""
    _, *cases = CMOCKA_START.split(output)
    if not cases:
        return list(results_of_case(name, ending, output))
    results: list[Result] = []
    for case, case_output in zip(cases[::2], cases[1::2]):
        end = CMOCKA_END.search(case_output)
        results += results_of_case(f"{name}: {case}", end[1] if end else "crashed", case_output)
    # A program can also fail between cases or after the last.
    if ending not in OUTCOMES and all(result.outcome != "failed" for result in results):
        results.append(Result(name, "failed"))
    return results


def main() -> None:
    results: list[Result] = []
    for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
        test = json.loads(line)
        results += results_of_program(test["name"], test["result"], test.get("stdout", ""))
    for result in sorted(results):
        if result.outcome == "skipped":
            print(f"skipped {result.name}: {result.reason}")
    counts = Counter(result.outcome for result in results)
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")


if __name__ == "__main__":
    main()
