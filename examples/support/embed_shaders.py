"""Writes the C table `embedded_shaders` (see pipeline.h). Usage: embed_shaders.py OUTPUT.c NAME.spv..."""

import struct
import sys
from pathlib import Path


def table_row(path: Path) -> str:
    code = path.read_bytes()
    words = ",".join(str(word) for (word,) in struct.iter_unpack("=I", code))
    return f'    {{"{path.stem}", (const uint32_t[]){{{words}}}, {len(code)}}},\n'


def main() -> None:
    output, *shaders = map(Path, sys.argv[1:])
    rows = "".join(map(table_row, shaders))
    table = f"const struct embedded_shader embedded_shaders[] = {{\n{rows}    {{0}},\n}};\n"
    output.write_text('#include "support/pipeline.h"\n\n' + table, encoding="utf-8")


if __name__ == "__main__":
    main()
