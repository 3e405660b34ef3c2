#!/usr/bin/env python3
"""Shows how compile time grows with the size of a shader, on the driver that the environment selects."""

import argparse
import os
import random
import struct
import subprocess
import tempfile
from pathlib import Path

HEAD = """#version 450
layout(local_size_x = 64) in;
layout(binding = 0) buffer Data { float data[]; };
void main() {
    uint id = gl_GlobalInvocationID.x;
    float v[8];
    for (int i = 0; i < 8; i++) v[i] = data[id + 64 * i];
"""
TAIL = "    data[id] = v[0] + v[1] + v[2] + v[3] + v[4] + v[5] + v[6] + v[7];\n}\n"
STATEMENTS = [
    "v[{a}] = v[{a}] * v[{b}] + {n}.5;",
    "v[{a}] = max(v[{a}] - v[{b}], v[{c}] * 0.{n});",
    "v[{a}] += sqrt(abs(v[{b}])) * v[{c}];",
    "if (v[{b}] > {n}.0) v[{a}] *= v[{c}]; else v[{a}] -= v[{c}];",
    "v[{a}] += data[id + {n}];",
    "if (v[{a}] < v[{b}]) data[id + {n}] = v[{c}];",
]
INSTRUCTIONS_PER_STATEMENT = 11.5
PRIVATE_ARRAY = """    float table[4096];
    for (int i = 0; i < 4096; i++) table[i] = v[i & 7] * i;
    v[0] = table[uint(v[1]) & 4095u];
"""


def mixed_code(instructions: int) -> str:
    """Arithmetic, branches, loads and stores, in which every result is used."""
    dice = random.Random(instructions)
    lines = []
    for _ in range(round(instructions / INSTRUCTIONS_PER_STATEMENT)):
        a, b, c = dice.sample(range(8), 3)
        lines.append(dice.choice(STATEMENTS).format(a=a, b=b, c=c, n=dice.randrange(1, 1000)))
    return "\n".join(lines) + "\n"


def count_instructions(spirv: Path) -> int:
    data = spirv.read_bytes()
    words = struct.unpack(f"<{len(data) // 4}I", data)
    count, at = 0, 5
    while at < len(words):
        count, at = count + 1, at + (words[at] >> 16)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parent.parent / "build")
    program = parser.parse_args().build / "bench" / "compile"

    # The first shader only makes the driver load its compiler.
    bodies = [("warm-up", ""), *(("mixed code", mixed_code(size)) for size in (1000, 10000, 100000)),
              ("private array of 4,096", PRIVATE_ARRAY)]
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{number}.spv") for number in range(len(bodies))]
        for (_, body), file in zip(bodies, files):
            subprocess.run(["glslangValidator", "-V", "--quiet", "--stdin", "-S", "comp", "-o", str(file)],
                           input=HEAD + body + TAIL, text=True, check=True, stdout=subprocess.DEVNULL)
        uncached = {**os.environ, "TUFF_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true"}
        times = subprocess.run([program, *files], env=uncached, check=True, text=True, stdout=subprocess.PIPE)
        print(f"{'shader':24}{'instructions':>14}{'ms':>10}{'µs each':>10}")
        for (name, _), file, time in list(zip(bodies, files, map(float, times.stdout.split())))[1:]:
            count = count_instructions(file)
            print(f"{name:24}{count:14}{time:10.1f}{1000 * time / count:10.1f}")


if __name__ == "__main__":
    main()
