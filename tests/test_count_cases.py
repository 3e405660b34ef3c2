"""Tests the summary with which tools/test ends."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[1] / "tools/count_cases.py"


def summary(result, stdout):
    with tempfile.NamedTemporaryFile("w") as log:
        print(json.dumps({"name": "program", "result": result, "stdout": stdout}), file=log, flush=True)
        return subprocess.check_output([sys.executable, SCRIPT, log.name], text=True).splitlines()


class Summary(unittest.TestCase):
    def test_a_skipped_program_is_listed_with_its_reason(self):
        self.assertEqual(summary("SKIP", "skipped: no server\n"),
                         ["skipped program: no server", "0 passed, 0 failed, 1 skipped"])

    def test_each_skipped_case_gets_its_own_reason(self):
        output = ("[ RUN      ] a\nskipped: old CPU\n[  SKIPPED ] a\n[ RUN      ] b\n[       OK ] b\n"
                  "[ RUN      ] c\n[  SKIPPED ] c\n")
        self.assertEqual(summary("OK", output), [
            "skipped program: a: old CPU", "skipped program: c: no reason given", "1 passed, 0 failed, 2 skipped"])

    def test_a_part_that_was_left_out_is_listed(self):
        self.assertEqual(summary("OK", "skipped: old CPU\n"),
                         ["skipped program, in part: old CPU", "1 passed, 0 failed, 1 skipped"])

    def test_a_crash_counts_once_inside_a_case_or_after_the_last(self):
        passed = "[ RUN      ] a\n[       OK ] a\n"
        self.assertEqual(summary("FAIL", passed + "[ RUN      ] b\n"), ["1 passed, 1 failed, 0 skipped"])
        self.assertEqual(summary("FAIL", passed), ["1 passed, 1 failed, 0 skipped"])


if __name__ == "__main__":
    unittest.main()
