#!/usr/bin/env python3
"""Compiles the shaders of the examples and of the benchmark's scenes whose GLSL has changed.

Their SPIR-V is checked in, because another version of glslang may order the arithmetic otherwise, which changes the
pictures' hashes. Beside the modules, sources.json holds a digest of the GLSL that each one came from.
"""

import argparse
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INCLUDE_FOLDER = ROOT / "examples"
STAGE_SUFFIXES = {".vert", ".tesc", ".tese", ".geom", ".task", ".mesh", ".frag", ".comp",
                  ".rgen", ".rint", ".rahit", ".rchit", ".rmiss"}

# Debian 12's glslang does not know these, so the tests that use them have their SPIR-V checked in too.
NEWER_EXTENSIONS = r"GL_KHR_cooperative_matrix|GL_EXT_bfloat16"

# Each folder of modules, and the folders of their GLSL.
FOLDERS = {
    "examples/spirv": ["examples/courtyard", "examples/reflections", "examples/support"],
    "bench/spirv": ["bench/shaders"],
    "tests/vulkan/shader/spirv": ["tests/vulkan/shader/newer_shaders"],
}


def code_of(source: Path) -> str:
    """The GLSL with its includes, and without comments and indentation, which do not reach the module."""
    def included(directive: re.Match[str]) -> str:
        nearby = source.parent / directive[1]
        return code_of(nearby if nearby.exists() else INCLUDE_FOLDER / directive[1])

    text = re.sub(r"//[^\n]*|/\*.*?\*/", " ", source.read_text(encoding="utf-8"), flags=re.DOTALL)
    text = re.sub(r'#include "(.+)"', included, text)
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())


def compile_shader(source: Path, module: Path) -> None:
    # Ray tracing and mesh shaders need SPIR-V 1.4, which Vulkan 1.1 does not take.
    target = "vulkan1.2" if re.search(r"GL_EXT_(ray_query|ray_tracing|mesh_shader)", code_of(source)) else "vulkan1.1"
    if re.search(NEWER_EXTENSIONS, code_of(source)):
        target = "vulkan1.3"
    command = ["glslangValidator", "--quiet", "--target-env", target, f"-I{INCLUDE_FOLDER}", "-o", str(module)]
    try:
        subprocess.run([*command, str(source)], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot compile {source.relative_to(ROOT)}: {error}")


def stale_modules(folder: Path, source_folders: list[str], refresh: bool) -> list[Path]:
    """The modules that are missing, older than their GLSL or without any. `refresh` also puts them right."""
    sources = {f"{path.name}.spv": path for name in source_folders for path in (ROOT / name).iterdir()
               if path.suffix in STAGE_SUFFIXES}
    digests = {name: hashlib.sha256(code_of(path).encode()).hexdigest()[:16] for name, path in sources.items()}
    record = folder / "sources.json"
    recorded = json.loads(record.read_text(encoding="utf-8"))
    present = {module.name: recorded.get(module.name, "unknown") for module in folder.glob("*.spv")}
    stale = [folder / name for name in sorted(digests | present) if digests.get(name) != present.get(name)]
    if refresh:
        for module in stale:
            if module.name in sources:
                compile_shader(sources[module.name], module)
            else:
                module.unlink()
        record.write_text(json.dumps(digests, indent=2, sort_keys=True) + "\n", encoding="utf-8")
    return stale


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if a module is out of date")
    check = parser.parse_args().check
    stale = [module.relative_to(ROOT) for folder, source_folders in FOLDERS.items()
             for module in stale_modules(ROOT / folder, source_folders, refresh=not check)]
    for module in stale:
        print(f"{module} does not match its GLSL: run tools/scene_spirv.py" if check else f"updated {module}")
    return 1 if check and stale else 0


if __name__ == "__main__":
    sys.exit(main())
