"""Usage: install.py MESON BUILD_DIRECTORY CASES

Installs, stripped, into a temporary directory, and draws with what is there.
"""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

MESON, BUILD, CASES = (Path(argument).absolute() for argument in sys.argv[1:])
EMULATOR = os.environ.get("EMULATOR", "").split()


class Install(unittest.TestCase):
    def setUp(self) -> None:
        directory = tempfile.TemporaryDirectory(prefix="tuff install ")
        self.addCleanup(directory.cleanup)
        self.root = Path(directory.name)
        subprocess.run([MESON, "install", "-C", BUILD, "--no-rebuild", "--quiet", "--strip", "--destdir", self.root],
                       check=True)

    def installed(self, pattern: str) -> Path:
        (path,) = self.root.rglob(pattern)
        return path

    def compiles_of_a_draw(self, *launcher: str | Path, **given: str) -> int:
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("VK_", "TUFF_"))}
        # Without `hot`, a hot form is made in the background, and may be left to the next run.
        environment |= given | {"TUFF_DEBUG": "compile,hot,time", "TUFF_CACHE": str(self.root / "cache")}
        result = subprocess.run([*launcher, *EMULATOR, CASES, "a_fan_is_watertight"], env=environment,
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        return len(re.findall(r"^tuff: .* ms in LLVM", result.stderr, re.MULTILINE))

    def test_the_installed_driver_compiles_and_knows_itself_for_the_built_one(self) -> None:
        self.assertGreater(self.compiles_of_a_draw(self.installed("tuff-run")), 0)
        self.assertEqual(self.compiles_of_a_draw(BUILD / "tuff-run"), 0)

    def test_the_loader_finds_the_manifest_among_the_data_directories(self) -> None:
        data = str(self.installed("vulkan/icd.d/*.json").parents[2])
        elsewhere = dict.fromkeys(["XDG_CONFIG_HOME", "XDG_CONFIG_DIRS", "XDG_DATA_HOME"], str(self.root))
        compiles = self.compiles_of_a_draw(XDG_DATA_DIRS=data, VK_LOADER_DRIVERS_SELECT="tuff*", **elsewhere)
        self.assertGreater(compiles, 0)

    def test_the_manual_has_every_flag(self) -> None:
        usage = subprocess.check_output([self.installed("tuff-run"), "--help"], text=True)
        manual = self.installed("man1/tuff-run.1").read_text().replace(r"\-", "-")
        self.assertEqual(re.findall(r"^\\fB(--[a-z-]+)", manual, re.MULTILINE), re.findall(r"--[a-z-]+", usage))
        self.assertNotIn("@", manual)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
