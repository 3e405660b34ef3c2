"""Usage: tuff_run.py BUILD_DIRECTORY CASES

Tests the tuff-run of the build tree.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD, CASES = (Path(argument).resolve() for argument in sys.argv[1:])
EMULATOR = os.environ.get("EMULATOR", "").split()
TUFF_RUN = BUILD / "tuff-run"
OPTIONS_SOURCE = Path(__file__).resolve().parents[2] / "src/util/options.c"


class TuffRun(unittest.TestCase):
    def setUp(self) -> None:
        self.directory = Path(tempfile.mkdtemp(prefix="tuff run ")).resolve()
        self.addCleanup(shutil.rmtree, self.directory)

    def launch(self, *arguments: str | Path, script: Path = TUFF_RUN, **given: str) -> subprocess.CompletedProcess[str]:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("TUFF_")} | given
        return subprocess.run([script, *arguments], cwd=self.directory, env=environment, capture_output=True, text=True)

    def environment(self, *flags: str, **given: str) -> dict[str, str]:
        result = self.launch(*flags, "env", "-0", **given)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return dict(entry.split("=", 1) for entry in result.stdout.split("\0") if entry)

    def assert_refused(self, result: subprocess.CompletedProcess[str], status: int, cause: str) -> None:
        self.assertEqual((result.returncode, result.stdout), (status, ""))
        self.assertRegex(result.stderr, rf"\A.*tuff-run: .*{cause}")

    def test_the_program_gets_tuff_whatever_was_selected_before(self) -> None:
        result = self.launch("--cache=off", *EMULATOR, CASES, "identity", VK_DRIVER_FILES="/other.json",
                             VK_LOADER_DRIVERS_SELECT="other*", VK_LOADER_DRIVERS_DISABLE="*")
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_old_and_new_loaders_get_the_same_manifest(self) -> None:
        environment = self.environment(VK_ICD_FILENAMES="/other.json", VK_ADD_DRIVER_FILES="/other.json")
        self.assertEqual(environment["VK_DRIVER_FILES"], str(BUILD / "icd.json"))
        self.assertEqual(environment["VK_ICD_FILENAMES"], str(BUILD / "icd.json"))
        self.assertNotIn("VK_ADD_DRIVER_FILES", environment)

    def test_the_clients_get_the_switches_that_the_manual_names(self) -> None:
        manual = (OPTIONS_SOURCE.parents[2] / "packaging/tuff-run.1.in").read_text()
        switches = dict(re.findall(r"\b([A-Z_]+)=(\w+)", manual))
        self.assertIn("GSK_RENDERER", switches)
        environment = self.environment(**dict.fromkeys(switches, "for a GPU"))
        self.assertEqual({name: environment[name] for name in switches}, switches)

    def test_no_option_is_set_unasked(self) -> None:
        self.assertEqual([name for name in self.environment() if name.startswith("TUFF_")], [])

    def test_each_flag_sets_a_variable_that_the_driver_reads(self) -> None:
        flags = re.findall(r"^  (--\S+) \S+ \((\w+)\)$", self.launch("--help").stdout, re.MULTILINE)
        self.assertIn(("--cache-size", "TUFF_CACHE_SIZE"), flags)
        for flag, variable in flags:
            with self.subTest(flag):
                self.assertIn(f'"{variable}"', OPTIONS_SOURCE.read_text())
                self.assertEqual(self.environment(flag, "/a b=c")[variable], "/a b=c")
                self.assertEqual(self.environment(f"{flag}=/a b=c")[variable], "/a b=c")

    def test_paths_become_absolute(self) -> None:
        self.assertEqual(self.environment("--cache", "here")["TUFF_CACHE"], str(self.directory / "here"))
        self.assertEqual(self.environment("--cache", "off")["TUFF_CACHE"], "off")

    def test_lists_add_up_and_other_values_replace(self) -> None:
        environment = self.environment("--debug=ir", "--debug=asm", "--threads=3", TUFF_DEBUG="time", TUFF_THREADS="1")
        self.assertEqual((environment["TUFF_DEBUG"], environment["TUFF_THREADS"]), ("time,ir,asm", "3"))

    def test_arguments_reach_the_program_untouched(self) -> None:
        self.assertEqual(self.launch("--", "printf", "[%s]", "--help", "", "a  *").stdout, "[--help][][a  *]")

    def test_the_program_takes_the_place_of_the_script(self) -> None:
        self.assertEqual(self.launch("sh", "-c", "exit 42").returncode, 42)
        self.assertEqual(self.launch("sh", "-c", "kill -TERM $$").returncode, -signal.SIGTERM)

    def test_a_link_to_the_script_finds_the_driver(self) -> None:
        link = self.directory / "link"
        link.symlink_to(TUFF_RUN)
        self.assertEqual(self.launch("printenv", "VK_DRIVER_FILES", script=link).stdout, f"{BUILD}/icd.json\n")

    def test_a_bad_command_line_is_named(self) -> None:
        self.assert_refused(self.launch(), 125, "no program")
        self.assert_refused(self.launch("--thread", "2", "true"), 125, "unknown option --thread;")
        self.assert_refused(self.launch("--threads"), 125, "--threads needs a value")
        self.assert_refused(self.launch("--cache", "--threads=2", "true"), 125, "--cache needs a value")
        self.assert_refused(self.launch("no-such-program"), 127, "no-such-program: no such program")
        self.assert_refused(self.launch(OPTIONS_SOURCE), 126, "options.c")

    def test_a_manifest_that_the_loader_cannot_use_is_named(self) -> None:
        place = self.directory / "a:b"
        place.mkdir()
        copy = Path(shutil.copy(TUFF_RUN, place))
        self.assert_refused(self.launch("true", script=copy), 125, "manifest is missing")
        shutil.copy(BUILD / "icd.json", place)
        self.assert_refused(self.launch("true", script=copy), 125, "colon")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
