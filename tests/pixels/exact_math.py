"""The scenes and the demo call no function whose results differ between C libraries; see support/portable_math.h.

This reads the sources, because a call with constant arguments leaves no symbol in the program.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INEXACT_CALL = re.compile(r"\b(?:__builtin_)?(a?(sin|cos|tan)h?|atan2|sincos|exp(2|10|m1)?|log(2|10|1p)?|pow|hypot|cbrt"
                          r"|erfc?|[lt]gamma|rand(om|_r)?|[a-z]rand48)[fl]?\(")

sources = [*ROOT.glob("examples/**/*.[ch]"), *ROOT.glob("bench/scenes/*.[ch]"), ROOT / "bench/scene.h"]
assert ROOT / "examples/demo.c" in sources and ROOT / "bench/scenes/mesh.c" in sources
calls = [f"{path.relative_to(ROOT)}:{number}: {call[0]}) depends on the C library"
         for path in sources
         for number, line in enumerate(path.read_text().splitlines(), 1)
         for call in INEXACT_CALL.finditer(line)]
sys.exit("\n".join(calls) or 0)
