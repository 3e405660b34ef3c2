#!/usr/bin/env python3
"""Runs the benchmark on several Vulkan drivers in turn, and compares the first with the fastest of the others.

A driver is NAME=MANIFEST.json, or NAME=PREFIX, where PREFIX is a command that runs its arguments on that driver:

    bench/compare.py tuff=icd.json lavapipe=/usr/share/vulkan/icd.d/lvp_icd.json --scenes mesh,ui
    bench/compare.py 'avx2=env TUFF_ISA=avx2 VK_ICD_FILENAMES=icd.json' avx512=icd.json --vkmark
"""

import argparse
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

# What vkmark runs when it is given no scenes.
VKMARK_SCENES = [
    "vertex:device-local=true",
    "vertex:device-local=false",
    "texture:anisotropy=0",
    "texture:anisotropy=16",
    "shading:shading=gouraud",
    "shading:shading=blinn-phong-inf",
    "shading:shading=phong",
    "shading:shading=cel",
    "effect2d:kernel=edge",
    "effect2d:kernel=blur",
    "desktop",
    "cube",
    "clear",
]
PATIENCE_SECONDS = 120

# These would move a driver's cache away from XDG_CACHE_HOME, or turn it off.
CACHE_VARIABLES = ["TUFF_CACHE", "MESA_SHADER_CACHE_DIR", "MESA_SHADER_CACHE_DISABLE"]
EXIT_SKIPPED = 77


class RunFailed(Exception):
    """A program gave no result."""


class Skipped(Exception):
    """The driver lacks a feature that the scene needs."""


def run(command: list[str], seconds: float = 0) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds + PATIENCE_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RunFailed(error) from error
    if done.returncode == EXIT_SKIPPED:
        raise Skipped
    if done.returncode:
        raise RunFailed(f"{shlex.join(command)} ended with status {done.returncode}\n{done.stderr.strip()}")
    return done.stdout


def first_time_in(output: str) -> float:
    found = re.search(r"([\d.]+) ms", output)
    if not found:
        raise RunFailed(f"no frame time in: {output}")
    return float(found[1])


@dataclass(frozen=True)
class Driver:
    name: str
    prefix: tuple[str, ...]


def parse_driver(text: str) -> Driver:
    name, _, value = text.partition("=")
    if not value:
        raise argparse.ArgumentTypeError(f"'{text}' is neither NAME=MANIFEST.json nor NAME=PREFIX")
    words = shlex.split(value)
    if len(words) > 1 or not value.endswith(".json"):
        return Driver(name, tuple(words))
    if not os.path.isfile(value):
        raise argparse.ArgumentTypeError(f"there is no manifest at {value}")
    manifest = os.path.abspath(value)
    return Driver(name, ("env", f"VK_DRIVER_FILES={manifest}", f"VK_ICD_FILENAMES={manifest}"))


class Bench:
    """The scenes of this directory."""

    unit = "ms a frame"

    def __init__(self, build: Path) -> None:
        self.directory = build.resolve() / "bench"
        self.program = str(self.directory / "bench")

    def scenes(self) -> list[str]:
        return [line.split()[0] for line in run([self.program, "--list"]).splitlines()]

    def picture(self, driver: Driver, scene: str) -> str:
        return str(self.directory / f"{scene}-{driver.name}.png")

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        command = [*driver.prefix, self.program, scene, str(seconds), self.picture(driver, scene)]
        return first_time_in(run(command, seconds))

    def agreement(self, driver: Driver, peer: Driver, scene: str) -> str:
        output = run([str(self.directory / "agreement"), self.picture(driver, scene), self.picture(peer, scene)])
        psnr, close = map(float, output.split())
        return f"{peer.name}: " + ("same" if psnr == float("inf") else f"{psnr:.1f} dB, {close:.1f}% close")


class Creation(Bench):
    """Sixty pipelines, and the first triangle. Each measurement has a cache directory of its own."""

    unit = "ms in all"

    def scenes(self) -> list[str]:
        return [f"{task}-{caches}" for task in ("pipelines", "triangle") for caches in ("cold", "warm")]

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        task, caches = scene.split("-")
        with tempfile.TemporaryDirectory() as home:
            environment = ["env", *(f"--unset={name}" for name in CACHE_VARIABLES), f"XDG_CACHE_HOME={home}"]
            program = [str(self.directory / "creation_bench"), task, self.picture(driver, scene)]
            outputs = [run([*environment, *driver.prefix, *program]) for _ in range(2 if caches == "warm" else 1)]
        return first_time_in(outputs[-1])


class Vkmark:
    """vkmark's default scenes. It saves no pictures."""

    unit = "ms a frame"

    def scenes(self) -> list[str]:
        return VKMARK_SCENES

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        return first_time_in(
            run([*driver.prefix, "vkmark", "--winsys", "headless", "-b", f"{scene}:duration={seconds}"], seconds)
        )


def measure_scene(
    suite: Bench | Vkmark, scene: str, drivers: list[Driver], seconds: float, rounds: int
) -> tuple[dict[Driver, float], dict[Driver, str]]:
    """The best time of each driver, or why it has none. Taking turns spreads other load evenly over them."""
    excuses = {}
    best = dict.fromkeys(drivers, float("inf"))
    for _ in range(rounds):
        for driver in list(best):
            try:
                best[driver] = min(best[driver], suite.measure(driver, scene, seconds))
            except Skipped:
                excuses[driver] = "skipped"
                del best[driver]
            except RunFailed as error:
                excuses[driver] = "failed"
                print(f"{scene} on {driver.name}: {error}", file=sys.stderr)
                del best[driver]
    return best, excuses


def report(suite: Bench | Vkmark, scenes: list[str], drivers: list[Driver], seconds: float, rounds: int) -> bool:
    """Prints the table a row at a time. Returns whether every run succeeded."""
    def print_row(title: str, cells: list[str], remark: str = "") -> None:
        print(title.ljust(max(14, *map(len, scenes))), *(cell.rjust(12) for cell in cells), "", remark, flush=True)

    subject = drivers[0]
    print_row(suite.unit, [driver.name for driver in drivers] + ["speed-up"] * (len(drivers) > 1))
    ratios = []
    complete = True
    for scene in scenes:
        times, excuses = measure_scene(suite, scene, drivers, seconds, rounds)
        complete &= "failed" not in excuses.values()
        cells = [f"{times[driver]:.3f}" if driver in times else excuses[driver] for driver in drivers]
        peers = [driver for driver in times if driver != subject] if subject in times else []
        if peers:
            ratios.append(min(times[peer] for peer in peers) / times[subject])
            cells.append(f"{ratios[-1]:.2f}x")
        pictures = [suite.agreement(subject, peer, scene) for peer in peers] if isinstance(suite, Bench) else []
        print_row(scene, cells, "; ".join(pictures))
    if ratios:
        mean = f"{statistics.geometric_mean(ratios):.2f}x"
        print_row("geometric mean", [""] * len(drivers) + [mean], f"over {len(ratios)} of {len(scenes)} scenes")
    return complete


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("drivers", nargs="+", type=parse_driver, metavar="DRIVER")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--vkmark", action="store_true", help="run vkmark's default scenes instead")
    instead.add_argument("--creation", action="store_true", help="time pipeline creation and start-up instead")
    parser.add_argument("--scenes", default="", help="a comma list of the beginnings of scene names (default: all)")
    parser.add_argument("--seconds", type=float, default=1, help="the timed part of each run (default: 1)")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each scene on each driver (default: 3)")
    parser.add_argument("--build", type=Path, default=Path(__file__).parent.parent / "build", help="the build tree")
    options = parser.parse_args()
    if options.rounds < 1 or len({driver.name for driver in options.drivers}) < len(options.drivers):
        parser.error("there must be at least one round, and drivers must have different names")

    suite: Bench | Vkmark = Vkmark() if options.vkmark else (Creation if options.creation else Bench)(options.build)
    try:
        known, wanted = suite.scenes(), tuple(options.scenes.split(","))
        if not all(any(scene.startswith(start) for scene in known) for start in wanted):
            parser.error(f"the scenes are {', '.join(known)}")
        scenes = [scene for scene in known if scene.startswith(wanted)]
        sys.exit(not report(suite, scenes, options.drivers, options.seconds, options.rounds))
    except RunFailed as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
