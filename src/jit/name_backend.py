"""Usage: name_backend.py LIBRARY OUTPUT.c

Puts a digest of the back end into the driver. The driver's build ID, which names cached code, then changes with the
back end and its LLVM, though a warm run never opens them.
"""

import hashlib
import sys
from pathlib import Path

digest = hashlib.sha256(Path(sys.argv[1]).read_bytes()).hexdigest()
Path(sys.argv[2]).write_text(f'__attribute__((used, retain)) static const char backend_digest[] = "{digest}";\n')
