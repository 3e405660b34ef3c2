"""Every benchmark scene and example must give the checked-in pixels, whatever the options.

Usage: same_pixels.py BUILD_DIRECTORY [--update | --brief]

In an emulator, or with SSE4.2 for want of AVX2, each scene renders one frame with hot code. --brief takes only a few.
"""

import hashlib
import json
import os
import platform
import re
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

BUILD = Path(sys.argv[1]).resolve()
REFERENCE = Path(__file__).with_name("hashes.json")
EMULATOR = os.environ.get("EMULATOR", "").split()
CPU_FLAGS = [] if EMULATOR else Path("/proc/cpuinfo").read_text().split()
IS_SLOW = bool(EMULATOR) or (platform.machine() == "x86_64" and "avx2" not in CPU_FLAGS)

# The quickest scenes that between them rasterize, sample, blend, compute, transfer and trace rays.
BRIEF = ["ui", "scan", "transfer", "reflections"]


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


def render_all(folder, options, names=None):
    manifest = options.get("VK_DRIVER_FILES", BUILD / "icd.json")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("TUFF_")}
    environment |= {"VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest, "TUFF_CACHE": "off"} | options
    bench = BUILD / "bench/bench"
    picture = folder / "picture.png"
    once = ["once"] if IS_SLOW or names else []
    scenes = [line.split()[0] for line in output_of(*EMULATOR, bench, "--list").splitlines()]
    commands = {scene: [bench, scene, *(once or ["0"]), picture] for scene in scenes}
    commands["demo"] = [BUILD / "examples/demo", picture, *once]
    commands["reflections"] = [BUILD / "examples/reflections", picture]
    hashes = {}
    for name in names or commands:
        output_of(*EMULATOR, *commands[name], env=environment)
        hashes[name] = hash_picture(picture)
    return hashes


def variations(folder):
    """Each is the options, and the names of the scenes or None for all."""
    hostile = json.loads((BUILD / "icd.json").read_text())
    hostile["ICD"]["library_path"] = str(BUILD / "tests/pixels/libhostile_float_state.so")
    (folder / "hostile.json").write_text(json.dumps(hostile))
    in_hostile_state = {"VK_DRIVER_FILES": folder / "hostile.json", "REAL_DRIVER": BUILD / "libvulkan_tuff.so"}
    if "--brief" in sys.argv:
        return [(in_hostile_state | {"TUFF_DEBUG": "compile,hot"}, BRIEF)]
    if IS_SLOW:
        return [({"TUFF_DEBUG": "compile,hot"}, None), (in_hostile_state, BRIEF)]
    is_x86 = "avx2" in CPU_FLAGS
    usual_isa = {"TUFF_ISA": "avx2"} if is_x86 else {}
    return [
        ({"TUFF_THREADS": "2", "TUFF_CACHE": folder / "cache"}, None),
        ({"TUFF_THREADS": "64", "TUFF_CACHE": folder / "cache"}, None),
        (usual_isa | {"TUFF_THREADS": "7", "TUFF_DEBUG": "quick"}, None),
        (usual_isa | {"TUFF_THREADS": "1"} | in_hostile_state, None),
    ] + [({"TUFF_ISA": "sse4", "TUFF_DEBUG": "compile,hot"}, BRIEF)] * is_x86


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
    if "avx2" in CPU_FLAGS and "avx512bw" not in CPU_FLAGS:
        print("skipped: this CPU lacks AVX-512, so no run uses it")
    failures = 0
    for options, names in variations(folder):
        hashes = render_all(folder, options, names)
        for name in names or sorted(hashes.keys() | expected.keys()):
            if hashes.get(name) != expected.get(name):
                print(f"{name} is {hashes.get(name)}, not {expected.get(name)}, with {options}")
                failures += 1
    return failures != 0


with tempfile.TemporaryDirectory() as temporary:
    sys.exit(main(Path(temporary)))
