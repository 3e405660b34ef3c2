"""Drivers, and the programs that compare.py measures them with."""

import argparse
import os
import re
import shlex
import subprocess
import tempfile
from abc import ABC, abstractmethod
from collections import defaultdict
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


# No Vulkan driver, but a program of its own that runs some of the scenes.
EMBREE = Driver("embree", ())


def parse_driver(text: str) -> Driver:
    if text == EMBREE.name:
        return EMBREE
    name, _, value = text.partition("=")
    if not value:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=MANIFEST.json, NAME=PREFIX or {EMBREE.name}")
    words = shlex.split(value)
    if len(words) > 1 or not value.endswith(".json"):
        return Driver(name, tuple(words))
    if not os.path.isfile(value):
        raise argparse.ArgumentTypeError(f"there is no manifest at {value}")
    manifest = os.path.abspath(value)
    return Driver(name, ("env", f"VK_DRIVER_FILES={manifest}", f"VK_ICD_FILENAMES={manifest}"))


class Suite(ABC):
    """Scenes, each of which gives one figure on a driver. Less is better."""

    unit = "ms a frame"

    @abstractmethod
    def scenes(self) -> list[str]:
        ...

    @abstractmethod
    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        ...


class Bench(Suite):
    """The scenes of this directory."""

    def __init__(self, build: Path) -> None:
        self.directory = build.resolve() / "bench"
        self.program = str(self.directory / "bench")

    def scenes(self) -> list[str]:
        return [line.split()[0] for line in run([self.program, "--list"]).splitlines()]

    def picture(self, driver: Driver, scene: str) -> str:
        return str(self.directory / f"{scene}-{driver.name}.png")

    def run_scene(self, driver: Driver, scene: str, seconds: float) -> str:
        program = str(self.directory / "embree_bench") if driver == EMBREE else self.program
        if driver == EMBREE and not os.path.isfile(program):
            raise RunFailed(f"there is no {program}: bench/README.md tells how to build it with Embree")
        return run([*driver.prefix, program, scene, str(seconds), self.picture(driver, scene)], seconds)

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        return first_time_in(self.run_scene(driver, scene, seconds))

    def agreement(self, driver: Driver, peer: Driver, scene: str) -> str:
        output = run([str(self.directory / "agreement"), self.picture(driver, scene), self.picture(peer, scene)])
        psnr, close = map(float, output.split())
        return f"{peer.name}: " + ("same" if psnr == float("inf") else f"{psnr:.1f} dB, {close:.1f}% close")


class Creation(Bench):
    """Pipelines, start-up and fixed costs. Each measurement has a cache directory of its own."""

    unit = "ms in all"

    def scenes(self) -> list[str]:
        tasks = ("pipelines", "vkcache", "triangle")
        first_times = [f"{task}-{caches}" for task in tasks for caches in ("cold", "warm")]
        return [*first_times, "draws", "submits"]

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        task, _, caches = scene.partition("-")
        with tempfile.TemporaryDirectory() as home:
            environment = ["env", *(f"--unset={name}" for name in CACHE_VARIABLES), f"XDG_CACHE_HOME={home}"]
            environment.append(f"BENCH_PIPELINE_CACHE={home}/pipeline_cache")
            program = [str(self.directory / "creation_bench"), task, self.picture(driver, scene)]
            outputs = [run([*environment, *driver.prefix, *program]) for _ in range(2 if caches == "warm" else 1)]
        return first_time_in(outputs[-1])


class Memory(Bench):
    """The largest resident size of a scene's process."""

    unit = "peak MiB"

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        return float(self.run_scene(driver, scene, seconds).split()[-2])


class Vkmark(Suite):
    """vkmark's default scenes. It saves no pictures."""

    def scenes(self) -> list[str]:
        return VKMARK_SCENES

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        return first_time_in(
            run([*driver.prefix, "vkmark", "--winsys", "headless", "-b", f"{scene}:duration={seconds}"], seconds)
        )


class Glmark2(Suite):
    """glmark2's default scenes, off screen. One run of it measures them all."""

    def __init__(self, driver: Driver) -> None:
        self.names = list(self.run_all(driver, 0.01))
        self.unread: dict[Driver, list[dict[str, float]]] = defaultdict(list)

    @staticmethod
    def run_all(driver: Driver, seconds: float) -> dict[str, float]:
        output = run([*driver.prefix, "glmark2", "--off-screen", "-b", f":duration={seconds}"], 40 * seconds)
        rows = re.findall(r"^\[(\w+)\].*FrameTime: ([\d.]+) ms", output, re.MULTILINE)
        if not rows:
            raise RunFailed(f"no frame time in: {output}")
        return {f"{number}-{name}": float(time) for number, (name, time) in enumerate(rows, 1)}

    def scenes(self) -> list[str]:
        return self.names

    def measure(self, driver: Driver, scene: str, seconds: float) -> float:
        if not any(scene in times for times in self.unread[driver]):
            self.unread[driver].append(self.run_all(driver, seconds))
        for times in self.unread[driver]:
            if scene in times:
                return times.pop(scene)
        raise Skipped
