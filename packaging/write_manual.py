"""Usage: write_manual.py TEMPLATE TUFF_RUN OUTPUT

Fills in the manual page from what tuff-run says of itself, so that its options are listed in one place.
"""

import re
import subprocess
import sys
from pathlib import Path

OPTION = re.compile(r"^  (--\S+)(?: (\S+) \((\w+)\))?\n +(.+)$", re.MULTILINE)


def entry(flag: str, kind: str, variable: str, help_text: str) -> str:
    heading = rf"\fB{flag}\fR" + (rf" \fI{kind}\fR ({variable})" if kind else "")
    return f".TP\n{heading}\n{help_text[0].upper()}{help_text[1:]}.".replace("-", r"\-")


def main() -> None:
    template, tuff_run, output = map(Path, sys.argv[1:])
    usage, version = (subprocess.check_output(["bash", tuff_run, flag], text=True) for flag in ("--help", "--version"))
    options = "\n".join(entry(*option) for option in OPTION.findall(usage))
    output.write_text(template.read_text().replace("@OPTIONS@", options).replace("@VERSION@", version.split()[-1]))


if __name__ == "__main__":
    main()
