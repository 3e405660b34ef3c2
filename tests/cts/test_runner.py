"""Tests tools/cts from the outside, on fake_deqp_vk.py."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
CTS = HERE.parents[1] / "tools/cts"
FAKE = HERE / "fake_deqp_vk.py"


class Runner(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="tuff cts ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.environment = os.environ | {"FAKE_CASES": str(self.folder / "cases")}
        self.files = ["--sample=sample", "--expected=expected"]
        self.write(sample="a all\nb all", expected="", cases="")
        self.use_library("working.so")

    def write(self, **files):
        for name, text in files.items():
            (self.folder / name).write_text(text)

    def use_library(self, library):
        self.write(manifest=json.dumps({"ICD": {"library_path": library}}))

    def offer(self, *names):
        self.write(cases="\n".join(f"dEQP-VK.{name}" for name in names))

    def start(self, *arguments, program=FAKE):
        command = [sys.executable, CTS, program, "--driver=manifest", "--results=results", "-j2", *self.files]
        return subprocess.Popen([*command, *arguments], cwd=self.folder, env=self.environment, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def cts(self, *arguments, status=0, **options):
        process = self.start(*arguments, **options)
        output, self.errors = process.communicate()
        self.assertEqual(process.returncode, status, output + self.errors)
        self.assertNotIn("Traceback", self.errors)
        return output.splitlines()

    def statuses(self):
        rows = [line.split("\t") for line in (self.folder / "results").read_text().splitlines()]
        self.assertEqual({len(row) for row in rows}, {4})
        self.assertEqual(len(rows), len({row[0] for row in rows}))
        return {row[0].removeprefix("dEQP-VK."): row[1] for row in rows}

    def assert_refused(self, words, *arguments, **options):
        self.assertEqual(self.cts(*arguments, status=2, **options), [])
        self.assertRegex(self.errors.splitlines()[-1], f"^tools/cts: .*{words}")

    def test_a_run_ends_with_a_table_and_the_counts(self):
        self.offer("a.pass", "a.warn", "a.skip", "b.pass", "b.fail")
        lines = self.cts(status=1)
        self.assertEqual([line.split()[:5] for line in lines[:4]], [
            ["group", "passed", "failed", "skipped", "unexpected"],
            ["a", "2", "0", "1", "0"], ["b", "1", "1", "0", "1"], ["total", "3", "1", "1", "1"]])
        self.assertRegex(lines[-2], "^Fail: dEQP-VK.b.fail: a message")
        self.assertEqual(lines[-1], "3 passed, 1 failed, 1 skipped")
        self.assertIn("5 of 5 cases, 1 unexpected", self.errors)

    def test_the_cases_after_a_crash_still_run(self):
        endings = {"crash": "Crash", "exit": "Crash", "lose": "DeviceLost", "crash_later": "Crash", "pass": "Pass"}
        expected = {f"a.{turn}.{name}": status for turn in range(2) for name, status in endings.items()}
        self.offer(*expected)
        lines = self.cts("-j1", status=1)
        self.assertEqual(self.statuses(), expected)
        self.assertIn("Crash: dEQP-VK.a.0.crash: Killed: the last words", lines)

    def test_a_hang_is_stopped_whether_it_prints_or_not(self):
        expected = {"a.0.hang": "Timeout", "a.1.pass": "Pass", "b.0.babble": "Timeout", "b.1.pass": "Pass"}
        expected |= {f"b.{number}.pass": "Pass" for number in range(2, 6)}
        self.offer(*expected)
        self.cts("--timeout=3", status=1)
        self.assertEqual(self.statuses(), expected)

    def test_jobs_run_at_the_same_time(self):
        self.offer("a.meet", "b.meet")
        self.assertEqual(self.cts("--timeout=30")[-1], "2 passed, 0 failed, 0 skipped")

    def test_an_interruption_keeps_the_results_and_leaves_no_process(self):
        self.offer("a.pass", "b.hang")
        process = self.start("-j1")
        hanging = self.folder / "hanging"
        while process.poll() is None and not (hanging.exists() and hanging.read_text()):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        self.assertRegex(process.communicate()[1], "interrupted\n$")
        self.assertEqual((process.returncode, self.statuses()), (130, {"a.pass": "Pass"}))
        self.assertFalse(Path("/proc", hanging.read_text()).exists())

    def test_expected_failures_are_counted_but_do_not_fail_the_run(self):
        self.offer("a.fail", "b.fail", "b.pass")
        self.write(expected="a.fail fails No ID.\nb.* may-fail Timing.")
        self.assertEqual(self.cts()[-3:], [
            "1 failed as expected: No ID.", "1 failed as expected: Timing.", "1 passed, 2 failed, 0 skipped"])

    def test_an_expected_failure_that_passes_or_crashes_is_reported(self):
        self.offer("a.pass", "b.crash")
        self.write(expected="a fails No ID.\nb may-fail Timing.")
        self.assertIn("Pass, but expected to fail: dEQP-VK.a.pass: No ID.", self.cts("a", status=1))
        self.assertRegex(self.cts("b", status=1)[-2], "^Crash")

    def test_a_rerun_takes_only_the_failures_and_updates_the_file(self):
        self.offer("a.skip", "a.fail", "b.crash")
        self.cts(status=1)
        self.environment["FAKE_ALL_PASS"] = "1"
        self.assertEqual(self.cts("--failed")[-1], "2 passed, 0 failed, 0 skipped")
        self.assertEqual(self.statuses(), {"a.skip": "NotSupported", "a.fail": "Pass", "b.crash": "Pass"})
        self.assertEqual(self.cts("--failed")[-1], "0 passed, 0 failed, 0 skipped")

    def test_a_case_that_the_suite_lacks_is_a_failure(self):
        self.offer("a.pass", "b.pass")
        self.write(chosen="dEQP-VK.a.pass\tPass\na.typo\n")
        self.assertRegex(self.cts("--caselist=chosen", status=1)[-2], "a.typo: .*no such case")
        self.assertEqual(self.statuses(), {"a.pass": "Pass", "a.typo": "NotRun"})

    def test_the_sample_covers_small_subgroups_and_is_always_the_same(self):
        sizes = {"huge": 1600, "large": 100, "tiny": 1}
        names = [f"a.{subgroup}.{i // 10}.{i}" for subgroup, size in sizes.items() for i in range(size)]
        self.write(sample="a 51")
        self.offer(*names)
        chosen = self.cts("--list")
        self.assertEqual(Counter(name.split(".")[2] for name in chosen), {"huge": 40, "large": 10, "tiny": 1})
        self.assertEqual(len({name.rpartition(".")[0] for name in chosen}), 51)
        self.offer(*reversed(names))
        self.assertEqual(self.cts("--list"), chosen)
        thinner = self.cts("--list", "--scale=0.1")
        self.assertEqual(len(thinner), 6)
        self.assertLess(set(thinner), set(chosen))
        self.assertEqual(len(self.cts("--list", "--all")), len(names))

    def test_the_first_rule_that_matches_decides_and_a_pattern_narrows(self):
        self.offer("a.slow.0", "a.slower.0", "a.x.0", "b.x.0", "c.x.0")
        self.write(sample="a.slow 0\na all\nb 5")
        self.assertEqual(self.cts("--list"), ["dEQP-VK.a.slower.0", "dEQP-VK.a.x.0", "dEQP-VK.b.x.0"])
        self.assertEqual(self.cts("--list", "*.x"), ["dEQP-VK.a.x.0", "dEQP-VK.b.x.0", "dEQP-VK.c.x.0"])
        self.assertEqual(self.cts("--list", "dEQP-VK.b.x.0"), ["dEQP-VK.b.x.0"])
        self.assert_refused("--all runs them", "a.slow")

    def test_the_checked_in_files_require_the_identity_cases_to_fail(self):
        self.files = []
        self.offer("api.driver_properties.driver_id_match", "api.driver_properties.conformance_version")
        lines = self.cts("api", "--scale=0.0001", status=1)
        self.assertEqual(sum(line.startswith("Pass, but expected to fail") for line in lines), 2)

    def test_bad_input_is_named(self):
        self.offer("a.pass")
        self.assert_refused("missing is not a program", program="missing")
        self.assert_refused("no case that matches nothing", "nothing")
        self.assert_refused("'0' is not a number above 0", "--jobs=0")
        self.assert_refused("take no PATTERN", "--failed", "a")
        self.assert_refused("cannot read results", "--failed")
        self.assert_refused("cannot write cases/results", "--results=cases/results")
        self.assert_refused("cases:1: expected a case", "--failed", "--results=cases")
        self.assert_refused("cases:1: expected a pattern, then a number", "--sample=cases")
        self.assert_refused("cases:1: expected a pattern, then 'fails'", "--expected=cases")
        self.assert_refused("cases is not the manifest", "--driver=cases")
        self.use_library("./unbuilt.so")
        self.assert_refused("unbuilt.so, which does not exist")
        self.use_library("broken.so")
        self.assert_refused("cannot run dEQP-VK.info.device on manifest: .*no device")


if __name__ == "__main__":
    unittest.main()
