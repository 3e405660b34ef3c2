"""Prints "N passed, N failed" for a Meson testlog.json, counting each cmocka case as a test."""

import json
import re
import sys
from collections import Counter
from pathlib import Path

CMOCKA_MARK = re.compile(r"^\[ +(RUN|OK|SKIPPED|FAILED) +\] ", re.MULTILINE)
OUTCOMES = {"OK": "passed", "SKIP": "skipped", "SKIPPED": "skipped"}


def count_cases(result: str, output: str) -> Counter[str]:
    """The outcomes within one test program. A program without cmocka cases counts as one."""
    marks = CMOCKA_MARK.findall(output)
    endings = [ending for mark, ending in zip(marks, [*marks[1:], "crashed"]) if mark == "RUN"]
    counts = Counter(OUTCOMES.get(ending, "failed") for ending in endings or [result])
    # A program can also fail between cases or after the last.
    if result not in OUTCOMES and not counts["failed"]:
        counts["failed"] = 1
    return counts


def main() -> None:
    total: Counter[str] = Counter()
    for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
        test = json.loads(line)
        total += count_cases(test["result"], test.get("stdout", ""))
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")


if __name__ == "__main__":
    main()
