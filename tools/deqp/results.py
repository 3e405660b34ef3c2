"""The results of cases, the file that keeps them, and what we expect of them."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .inputs import PACKAGE, InputError, compile_pattern, lines_of

# deqp-vk's statuses. We also give Crash and Timeout ourselves, and NotRun for a case that deqp-vk never started.
OUTCOMES = {
    **dict.fromkeys(["Pass", "QualityWarning", "CompatibilityWarning", "CapabilityWarning"], "passed"),
    **dict.fromkeys(["Fail", "ResourceError", "InternalError", "DeviceLost", "Crash", "Timeout", "NotRun"], "failed"),
    **dict.fromkeys(["NotSupported", "Waiver"], "skipped"),
}


class Result(NamedTuple):
    name: str
    status: str
    milliseconds: int
    message: str

    @property
    def outcome(self) -> str:
        return OUTCOMES[self.status]

    def line(self) -> str:
        return f"{self.name}\t{self.status}\t{self.milliseconds}\t{' '.join(self.message.split())}\n"


def read_results(path: Path) -> dict[str, Result]:
    """By name. A later line for a case replaces an earlier one."""
    results = {}
    for place, line in lines_of(path):
        row = re.fullmatch(r"(\S+)\t(\w+)\t([0-9]+)\t(.*)", line)
        if not row or not row[1].startswith(PACKAGE) or row[2] not in OUTCOMES:
            raise InputError(f"{place}: expected a case, its status, milliseconds and a message, with tabs between")
        results[row[1]] = Result(row[1], row[2], int(row[3]), row[4])
    return results


def write_results(path: Path, results: Iterable[Result]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(result.line() for result in sorted(results)), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


class Expectation(NamedTuple):
    pattern: re.Pattern[str]
    must_fail: bool
    reason: str


class Expectations:
    """The lines of tests/cts/expected_failures.txt."""

    def __init__(self, path: Path) -> None:
        self.rows = []
        for place, line in lines_of(path):
            row = re.fullmatch(r"(\S+)\s+(fails|may-fail)\s+(\S.*)", line)
            if not row:
                raise InputError(f"{place}: expected a pattern, then 'fails' or 'may-fail', then the reason")
            self.rows.append(Expectation(compile_pattern(row[1]), row[2] == "fails", row[3]))

    def find(self, result: Result) -> Expectation | None:
        return next((row for row in self.rows if row.pattern.match(result.name)), None)

    def surprise(self, result: Result) -> str | None:
        """A line on what is unexpected about a result, if anything is. No expectation excuses a crash or a hang."""
        expectation = self.find(result)
        if expectation and result.status == "Fail":
            return None
        if result.outcome == "failed":
            return f"{result.status}: {result.name}: {result.message}"
        if expectation and expectation.must_fail:
            return f"{result.status}, but expected to fail: {result.name}: {expectation.reason}"
        return None
