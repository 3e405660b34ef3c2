#!/usr/bin/env python3
"""Runs the benchmark on several Vulkan drivers in turn, and compares the first with the fastest of the others.

A driver is NAME=MANIFEST.json, or NAME=PREFIX, where PREFIX is a command that runs its arguments on that driver:

    bench/compare.py tuff=icd.json lavapipe=/usr/share/vulkan/icd.d/lvp_icd.json --scenes mesh,ui
    bench/compare.py 'avx2=env TUFF_ISA=avx2 VK_ICD_FILENAMES=icd.json' avx512=icd.json --vkmark

The word `embree` in place of a driver adds Embree's times for the ray tracing scenes that it can run:

    bench/compare.py tuff=icd.json embree --scenes shadows,build,refit,instances
"""

import argparse
import statistics
import sys
from pathlib import Path

from chart import draw_chart
from suites import EMBREE, Bench, Creation, Driver, Glmark2, Memory, RunFailed, Skipped, Suite, Vkmark, parse_driver


def measure_scene(
    suite: Suite, scene: str, drivers: list[Driver], seconds: float, rounds: int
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


def report(suite: Suite, scenes: list[str], options: argparse.Namespace) -> bool:
    """Prints the table a row at a time. Returns whether every run succeeded."""
    def print_row(title: str, cells: list[str], remark: str = "") -> None:
        print(title.ljust(max(14, *map(len, scenes))), *(cell.rjust(12) for cell in cells), "", remark, flush=True)

    drivers: list[Driver] = options.drivers
    subject = drivers[0]
    print_row(suite.unit, [driver.name for driver in drivers] + ["ratio"] * (len(drivers) > 1))
    ratios = []
    table = {}
    complete = True
    for scene in scenes:
        times, excuses = measure_scene(suite, scene, drivers, options.seconds, options.rounds)
        table[scene] = {driver.name: time for driver, time in times.items()}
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
    if options.chart:
        options.chart.write_text(draw_chart(table, [driver.name for driver in drivers], suite.unit))
    return complete


def choose_suite(options: argparse.Namespace) -> Suite:
    if options.vkmark or options.glmark2:
        return Vkmark() if options.vkmark else Glmark2(options.drivers[0])
    return (Creation if options.creation else Memory if options.memory else Bench)(options.build)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("drivers", nargs="+", type=parse_driver, metavar="DRIVER")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--vkmark", action="store_true", help="run vkmark's default scenes instead")
    instead.add_argument("--glmark2", action="store_true", help="run glmark2's default scenes instead")
    instead.add_argument("--creation", action="store_true", help="time pipelines, start-up and fixed costs instead")
    instead.add_argument("--memory", action="store_true", help="measure each scene's peak memory instead")
    parser.add_argument("--chart", type=Path, help="also draw the table as a bar chart, to this SVG file")
    parser.add_argument("--scenes", default="", help="a comma list of the beginnings of scene names (default: all)")
    parser.add_argument("--seconds", type=float, default=1, help="the timed part of each run (default: 1)")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each scene on each driver (default: 3)")
    parser.add_argument("--build", type=Path, default=Path(__file__).parent.parent / "build", help="the build tree")
    options = parser.parse_args()
    if options.rounds < 1 or len({driver.name for driver in options.drivers}) < len(options.drivers):
        parser.error("there must be at least one round, and drivers must have different names")
    if EMBREE in options.drivers and (options.vkmark or options.glmark2 or options.creation):
        parser.error("embree runs only the benchmark's own scenes")

    try:
        suite = choose_suite(options)
        known, wanted = suite.scenes(), tuple(options.scenes.split(","))
        if not all(any(scene.startswith(start) for scene in known) for start in wanted):
            parser.error(f"the scenes are {', '.join(known)}")
        scenes = [scene for scene in known if scene.startswith(wanted)]
        sys.exit(not report(suite, scenes, options))
    except RunFailed as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
