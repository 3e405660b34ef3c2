"""Every benchmark scene and example must give the checked-in pixels, whatever the options.

Usage: same_pixels.py BUILD_DIRECTORY [--update]
"""

import hashlib
import json
import os
import re
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

BUILD = Path(sys.argv[1]).resolve()
REFERENCE = Path(__file__).with_name("hashes.json")


def output_of(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def hash_picture(path):
    """Of the rows before compression, which zlib's version cannot change."""
    data, at, compressed = path.read_bytes(), 8, b""
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        compressed += data[at + 8:at + 8 + size] if kind == b"IDAT" else b""
        at += size + 12
    return hashlib.sha256(zlib.decompress(compressed)).hexdigest()[:16]


def render_all(folder, options):
    manifest = options.get("VK_DRIVER_FILES", BUILD / "icd.json")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("TUFF_")}
    environment |= {"VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest, "TUFF_CACHE": "off"} | options
    bench = BUILD / "bench/bench"
    commands = {line.split()[0]: [bench, line.split()[0], "0"] for line in output_of(bench, "--list").splitlines()}
    hashes = {}
    examples = {name: [BUILD / "examples" / name] for name in ("demo", "reflections")}
    for name, command in (commands | examples).items():
        output_of(*command, folder / "picture.png", env=environment)
        hashes[name] = hash_picture(folder / "picture.png")
    return hashes


def variations(folder):
    hostile = json.loads((BUILD / "icd.json").read_text())
    hostile["ICD"]["library_path"] = str(BUILD / "tests/pixels/libhostile_float_state.so")
    (folder / "hostile.json").write_text(json.dumps(hostile))
    return [
        {"TUFF_THREADS": "2", "TUFF_CACHE": folder / "cache"},
        {"TUFF_THREADS": "64", "TUFF_CACHE": folder / "cache"},
        {"TUFF_THREADS": "7", "TUFF_ISA": "avx2", "TUFF_DEBUG": "quick"},
        {
            "TUFF_THREADS": "1", "TUFF_ISA": "avx2",
            "VK_DRIVER_FILES": folder / "hostile.json", "REAL_DRIVER": BUILD / "libvulkan_tuff.so",
        },
    ]


def revision_of_driver():
    return int(re.search(rb"pixel revision (\d+)", (BUILD / "libvulkan_tuff.so").read_bytes())[1])


def update(reference, hashes, revision):
    """New scenes may come at any time, but the hash of an old one changes with the revision and only with it."""
    changed = [name for name, old in reference["hashes"].items() if hashes.get(name, old) != old]
    due = reference["revision"] + bool(changed)
    if revision != due:
        print(f"changed: {', '.join(changed) or 'nothing'}; pixel_revision in meson.build must be {due}")
        return 1
    REFERENCE.write_text(json.dumps({"revision": revision, "hashes": hashes}, indent=2) + "\n")
    return 0


def main(folder):
    reference, revision = json.loads(REFERENCE.read_text()), revision_of_driver()
    if "--update" in sys.argv:
        return update(reference, render_all(folder, {}), revision)
    if revision != reference["revision"]:
        print(f"the driver has pixel revision {revision}, and the hashes are of {reference['revision']}")
        return 1
    expected = reference["hashes"]
    if "avx512bw" not in Path("/proc/cpuinfo").read_text().split():
        print("skipped: this CPU lacks AVX-512, so every run uses AVX2")
    failures = 0
    for options in variations(folder):
        hashes = render_all(folder, options)
        for name in sorted(hashes.keys() | expected.keys()):
            if hashes.get(name) != expected.get(name):
                print(f"{name} is {hashes.get(name)}, not {expected.get(name)}, with {options}")
                failures += 1
    return failures != 0


with tempfile.TemporaryDirectory() as temporary:
    sys.exit(main(Path(temporary)))
