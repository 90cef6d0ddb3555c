"""Fails unless a program, or each one in a wheel, has machine code for every current card: python cubins.py FILE."""

import re
import struct
import sys
import zipfile
from pathlib import Path

CARDS = [75, 80, 86, 89, 90, 100, 120]
CUBIN = re.compile(rb"\x7fELF\x02\x01\x01.{11}\xbe\x00", re.DOTALL)  # an ELF header whose machine is EM_CUDA


def architectures(program: bytes) -> list[int]:
    found = []
    for header in CUBIN.finditer(program):
        version, (flags,) = header[0][8], struct.unpack_from("<I", program, header.start() + 48)
        found.append(flags >> (0 if version < 8 else 8) & 0xFF)
    return sorted(found)


path = sys.argv[1]
if path.endswith(".whl"):
    with zipfile.ZipFile(path) as wheel:
        programs = {name: wheel.read(name) for name in wheel.namelist() if name.endswith((".so", "scripts/gpusimplex"))}
else:
    programs = {path: Path(path).read_bytes()}
for name, program in programs.items():
    print(name, *(f"sm_{card}" for card in architectures(program)))
if not programs or any(architectures(program) != CARDS for program in programs.values()):
    sys.exit(f"{path} lacks machine code for some of {CARDS}")
