"""Reports on an LCOV tracefile for tools/coverage. Run it in the project's root."""

import argparse
import sys
from collections import defaultdict
from itertools import groupby
from pathlib import Path

REQUIRED_PERCENT = 90

# For each line that holds code, whether it ran.
Lines = dict[int, bool]


def read_tracefile(tracefile: Path) -> dict[Path, Lines]:
    files: dict[Path, Lines] = {}
    lines: Lines = {}
    for record in tracefile.read_text(encoding="utf-8").splitlines():
        kind, _, value = record.partition(":")
        if kind == "SF":
            lines = files.setdefault(Path(value).resolve().relative_to(Path.cwd()), {})
        elif kind == "DA":
            number, count = map(int, value.split(",")[:2])
            lines[number] = count > 0
    return {path: lines for path, lines in sorted(files.items()) if lines}


def percent(outcomes: list[bool]) -> float:
    return 100 * sum(outcomes) / len(outcomes)


def figures(name: str, outcomes: list[bool]) -> str:
    return f"{name:<40} {sum(outcomes):>6} of {len(outcomes):>6} lines {percent(outcomes):>6.1f}%"


def missed_ranges(lines: Lines) -> list[str]:
    runs = (list(run) for ran, run in groupby(sorted(lines), key=lines.__getitem__) if not ran)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def print_missed_lines(files: dict[Path, Lines], wanted: Path) -> None:
    chosen = [path for path in files if path.is_relative_to(wanted)]
    if not chosen:
        sys.exit(f"tools/coverage: the last run measured nothing in {wanted}")
    for path in chosen:
        print(figures(str(path), list(files[path].values())), *missed_ranges(files[path]))


def print_folders(files: dict[Path, Lines]) -> None:
    folders: dict[Path, list[bool]] = defaultdict(list)
    for path, lines in files.items():
        folders[path.parent] += lines.values()
    for folder, outcomes in sorted(folders.items()):
        print(figures(f"{folder}/", outcomes))
    everything = [ran for outcomes in folders.values() for ran in outcomes]
    print(figures("in all", everything))
    if percent(everything) < REQUIRED_PERCENT:
        sys.exit(f"tools/coverage: less than {REQUIRED_PERCENT}% of the lines ran")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracefile", type=Path)
    parser.add_argument("--lines", type=Path, nargs="+", metavar="PATH", help="list the lines that never ran")
    arguments = parser.parse_args()
    if not arguments.tracefile.is_file():
        sys.exit("tools/coverage: nothing has been measured yet")
    files = read_tracefile(arguments.tracefile)
    if arguments.lines:
        for wanted in arguments.lines:
            print_missed_lines(files, wanted)
    else:
        print_folders(files)


if __name__ == "__main__":
    main()
