"""What tools/cts prints: progress on the standard error, and the summary on the standard output."""

import sys
import time
from collections import Counter, defaultdict

from .inputs import group_of
from .results import Expectations, Result

COLUMNS = ["passed", "failed", "skipped", "unexpected"]
MAX_LISTED = 50


class Progress:
    """One line that is redrawn on a terminal. In a log, it is a new line now and then."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.done = 0
        self.unexpected = 0
        self.start = time.monotonic()
        self.shown = self.start
        self.is_terminal = sys.stderr.isatty()

    def advance(self, surprise: str | None) -> None:
        self.done += 1
        if surprise:
            self.unexpected += 1
            self.clear()
            print(surprise, file=sys.stderr)
        now = time.monotonic()
        if now - self.shown >= (0.2 if self.is_terminal else 15) or self.done == self.total:
            self.shown = now
            minutes, seconds = divmod(int(now - self.start), 60)
            self.clear()
            print(f"{self.done} of {self.total} cases, {self.unexpected} unexpected, {minutes}:{seconds:02}",
                  end="" if self.is_terminal else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.is_terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)


def print_table(results: list[Result], expectations: Expectations) -> None:
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    for result in results:
        counts = groups[group_of(result.name)]
        counts[result.outcome] += 1
        counts["unexpected"] += expectations.surprise(result) is not None
        counts["milliseconds"] += result.milliseconds
    rows = [*sorted(groups.items()), ("total", sum(groups.values(), Counter[str]()))]
    width = max(len(name) for name, _ in rows)
    print("group".ljust(width), *(f"{column:>10}" for column in [*COLUMNS, "seconds"]))
    for name, counts in rows:
        print(name.ljust(width), *(f"{counts[column]:10}" for column in COLUMNS),
              f"{counts['milliseconds'] / 1000:10.0f}")


def print_summary(results: list[Result], expectations: Expectations) -> bool:
    """Returns whether every result was as expected."""
    print_table(results, expectations)
    print()
    failures = (result for result in results if result.status == "Fail")
    excuses = Counter(row.reason for result in failures if (row := expectations.find(result)))
    for reason, count in sorted(excuses.items()):
        print(f"{count} failed as expected: {reason}")
    surprises = [line for result in sorted(results) if (line := expectations.surprise(result))]
    for line in surprises[:MAX_LISTED]:
        print(line)
    if len(surprises) > MAX_LISTED:
        print(f"and {len(surprises) - MAX_LISTED} more unexpected results")
    counts = Counter(result.outcome for result in results)
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")
    return not surprises
