"""Usage: action.py BUILD_DIRECTORY CASES

Runs tools/action as action.yml does. Stand-ins take the place of tools/package and apt-get, and what those pass on is
the tuff-run of the build tree.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD, CASES = (Path(argument).resolve() for argument in sys.argv[1:])
ROOT = Path(__file__).resolve().parents[2]
ACTION = (ROOT / "action.yml").read_text()


def write_script(path: Path, commands: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/usr/bin/env bash\nset -eu\n{commands}\n")
    path.chmod(0o755)


def read_pairs(path: Path) -> dict[str, str]:
    return dict(line.split("=", 1) for line in path.read_text().splitlines())


class Action(unittest.TestCase):
    def setUp(self) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="tuff action ")).resolve()
        self.addCleanup(shutil.rmtree, self.root)
        self.source, self.bin = self.root / "action", self.root / "bin"
        write_script(self.source / "tools/package", f"""
            [[ $* == deb ]]
            cd "$(dirname "$0")/.."
            mkdir dist subprojects
            touch subprojects/downloaded
            echo '{BUILD}/tuff-run' >"dist/tuff_1_$(uname -m).deb" """)
        shutil.copy(ROOT / "tools/action", self.source / "tools")
        write_script(self.bin / "sudo", 'exec "$@"')
        write_script(self.bin / "uname", 'echo "${MACHINE-x86_64}"')
        write_script(self.bin / "apt-get", f"""[[ $2 == update ]] || ln -sf "$(cat "${{@: -1}}")" '{self.bin}'""")
        self.environment = {
            "PATH": f"{self.bin}:{os.environ['PATH']}", "RUNNER_TEMP": str(self.root / "temp"),
            "GITHUB_OUTPUT": str(self.root / "output"), "GITHUB_ENV": str(self.root / "env"),
            "GITHUB_WORKFLOW": "CI", "GITHUB_JOB": "test", "GITHUB_RUN_ID": "7", "GITHUB_RUN_ATTEMPT": "1",
        }

    def attempt(self, step: str, **given: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.source / "tools/action", step], cwd=self.root, env=self.environment | given,
                              capture_output=True, text=True)

    def step(self, step: str, **given: str) -> str:
        result = self.attempt(step, **given)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def plan(self, **given: str) -> dict[str, str]:
        self.step("plan", **given)
        return read_pairs(self.root / "output")

    def changes(self, before: dict[str, str], **given: str) -> set[str]:
        return {name for name, value in self.plan(**given).items() if value != before[name]}

    def install(self, **given: str) -> dict[str, str]:
        """The environment of the job's later steps."""
        self.step("build", **given)
        self.step("install", **given)
        return read_pairs(self.root / "env")

    def test_the_yaml_and_the_script_agree(self) -> None:
        self.assertEqual(set(re.findall(r"steps\.plan\.outputs\.([\w-]+)", ACTION)), set(self.plan()))
        self.assertEqual(re.findall(r'/tools/action" (\w+)', ACTION), ["plan", "build", "install", "run"])
        self.assertEqual(re.findall(r"^ +([A-Z_]+): ", ACTION, re.MULTILINE), ["CACHE_KEY", "COMMANDS"])

    def test_the_package_key_follows_the_sources_and_the_machine_alone(self) -> None:
        before = self.plan()
        self.step("build")
        for ignored in ".git", "build", "build-package", "dist":
            write_script(self.source / ignored / "file", "")
        self.assertEqual(self.changes(before), set())
        all_keys = {"package-key", "shaders-prefix", "shaders-key"}
        self.assertEqual(self.changes(before, MACHINE="aarch64"), all_keys)
        write_script(self.source / "tools/build", "")
        self.assertEqual(self.changes(before), all_keys)

    def test_each_run_of_a_job_saves_its_shaders_where_the_next_finds_them(self) -> None:
        before = self.plan()
        self.assertTrue(before["shaders-key"].startswith(before["shaders-prefix"]))
        self.assertEqual(self.changes(before, GITHUB_RUN_ID="8"), {"shaders-key"})
        self.assertEqual(self.changes(before, GITHUB_RUN_ATTEMPT="2"), {"shaders-key"})
        self.assertEqual(self.changes(before, GITHUB_JOB="other"), {"shaders-prefix", "shaders-key"})
        self.assertEqual(self.changes(before, CACHE_KEY="gcc, debug\n"), {"shaders-prefix", "shaders-key"})
        self.assertRegex(self.plan(CACHE_KEY="gcc, debug\n")["shaders-key"], r"\A[\w-]{1,512}\Z")

    def test_a_restored_package_needs_no_build(self) -> None:
        package = Path(self.plan()["package-path"])
        self.step("build", MACHINE="aarch64")
        saved = shutil.move(package, self.root / "saved")
        shutil.rmtree(self.root / "temp")
        self.assertIn("there is no package", self.attempt("install").stderr)
        shutil.copytree(saved, package)
        self.step("install")
        self.assertEqual(read_pairs(self.root / "env")["VK_DRIVER_FILES"], str(BUILD / "icd.json"))

    def test_later_steps_draw_on_tuff_and_fill_the_cache(self) -> None:
        job = self.install()
        self.assertEqual(job["TUFF_CACHE"], self.plan()["shaders-path"])
        self.assertEqual(job["GALLIUM_DRIVER"], "zink")
        self.assertFalse({"PATH", "PWD", "SHLVL", "_", "RUNNER_TEMP"} & set(job))
        subprocess.run([CASES, "identity", "specialization"], env=os.environ | job | {"TUFF_DEBUG": "compile"},
                       check=True, capture_output=True)
        self.assertTrue([path for path in Path(job["TUFF_CACHE"]).rglob("*") if path.is_file()])

    def test_the_commands_run_as_a_step_would(self) -> None:
        job = self.install()
        self.assertEqual(self.step("run", **job, COMMANDS='pwd\necho "$TUFF_CACHE"'),
                         f"{self.root}\n{job['TUFF_CACHE']}\n")
        failed = self.attempt("run", **job, COMMANDS="(exit 3) | cat\necho reached")
        self.assertEqual((failed.returncode, failed.stdout), (3, ""))

    def test_a_failed_build_leaves_no_package_to_save(self) -> None:
        write_script(self.source / "tools/package", 'mkdir "$(dirname "$0")/../dist"; exit 5')
        self.assertEqual(self.attempt("build").returncode, 5)
        self.assertFalse(Path(self.plan()["package-path"]).exists())

    @unittest.skipUnless(shutil.which("actionlint"), "actionlint is not on the PATH")
    def test_actionlint_accepts_the_action_and_its_steps(self) -> None:
        """It checks only an action's metadata, so the steps are also given to it as a job."""
        inputs, steps = re.findall(r"^inputs:\n(.*)^runs:.*^  steps:\n(.*)", ACTION, re.MULTILINE | re.DOTALL)[0]
        workflows = self.source / ".github/workflows"
        workflows.mkdir(parents=True)
        (self.source / ".git").mkdir()
        shutil.copy(ROOT / "action.yml", self.source)
        (workflows / "steps.yml").write_text(
            "on:\n  workflow_dispatch:\n    inputs:\n" + re.sub(r"(?m)^(?=.)", "    ", inputs) +
            "jobs:\n  steps:\n    runs-on: ubuntu-24.04\n    steps:\n" + steps +
            "    - uses: ./\n      with:\n        run: ./run-tests\n        cache-key: gcc\n")
        result = subprocess.run(["actionlint"], cwd=self.source, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
