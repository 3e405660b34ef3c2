"""Prints "N passed, N failed" for a Meson testlog.json, counting each cmocka case as a test."""

import json
import re
import sys
from collections import Counter
from pathlib import Path

CMOCKA_LINE = re.compile(r"^\[ +(RUN|OK|SKIPPED) +\] \w+$", re.MULTILINE)


def count_cases(result: str, output: str) -> Counter[str]:
    """The outcomes within one test program. A program without cmocka cases counts as one."""
    lines = Counter(CMOCKA_LINE.findall(output))
    if result == "SKIP":
        return Counter(skipped=1)
    if result == "OK":
        return Counter(passed=lines["OK"] if lines else 1, skipped=lines["RUN"] - lines["OK"])
    # A program can crash, time out or fail its last check with no case to blame.
    failed = max(lines["RUN"] - lines["OK"] - lines["SKIPPED"], 1)
    return Counter(passed=lines["OK"], failed=failed, skipped=lines["SKIPPED"])


def main() -> None:
    total: Counter[str] = Counter()
    for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
        test = json.loads(line)
        total += count_cases(test["result"], test.get("stdout", ""))
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")


if __name__ == "__main__":
    main()
