#!/usr/bin/env python3
"""Speaks as deqp-vk does, about the cases in $FAKE_CASES. The last part of a case's name says how it behaves."""

import fnmatch
import json
import os
import signal
import sys
import time
from pathlib import Path

OPTIONS = dict(argument.removeprefix("--deqp-").split("=", 1) for argument in sys.argv[1:])
CASES = ["dEQP-VK.info.device", *Path(os.environ["FAKE_CASES"]).read_text().split()]


def crash():
    print("the last words", file=sys.stderr)
    os.kill(os.getpid(), signal.SIGKILL)


def run(name):
    print(f"\nTest case '{name}'..")
    behaviour = "pass" if "FAKE_ALL_PASS" in os.environ else name.rpartition(".")[2]
    if behaviour == "crash":
        crash()
    if behaviour == "exit":
        sys.exit(0)
    if behaviour == "hang":
        Path(os.environ["FAKE_CASES"]).with_name("hanging").write_text(str(os.getpid()))
        time.sleep(1000)
    while behaviour == "babble":
        print("still here")
        time.sleep(0.01)
    if behaviour == "meet":
        # Ends only once two such cases run at the same time.
        folder = Path(os.environ["FAKE_CASES"]).parent
        (folder / name).touch()
        while len(list(folder.glob("*.meet"))) < 2:
            time.sleep(0.01)
    status = {"fail": "Fail", "skip": "NotSupported", "warn": "QualityWarning", "lose": "DeviceLost"}
    print(f"  {status.get(behaviour, 'Pass')} (a message\tof\ntwo lines)")
    if behaviour == "lose":
        sys.exit(1)
    if behaviour == "crash_later":
        crash()


def main():
    sys.stdout.reconfigure(line_buffering=True)
    if OPTIONS.get("runmode") == "stdout-caselist":
        for name in CASES:
            if any(fnmatch.fnmatchcase(name, pattern) for pattern in OPTIONS["case"].split(",")):
                print(f"GROUP: {name.rpartition('.')[0]}\nTEST: {name}")
        return
    if json.loads(Path(os.environ["VK_DRIVER_FILES"]).read_text())["ICD"]["library_path"] != "working.so":
        sys.exit("FATAL ERROR: no device")
    wanted = set(Path(OPTIONS["caselist-file"]).read_text().split())
    for name in CASES:
        if name in wanted:
            run(name)
    print("\nDONE!")


main()
