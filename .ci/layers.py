"""Checks that a folder of src/ includes only folders above it in the table of docs/architecture.md."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The rest of the program knows a method only through src/solver.
USERS_OF_METHOD = {"conformal": ["solver"], "panels": ["maps", "answers", "solver"], "maps": ["solver"]}


def faults() -> list[str]:
    rows = re.findall(r"^\| `(\w+)` \|.*\| (yes|no) \|$", (ROOT / "docs/architecture.md").read_text(), re.M)
    order = [folder for folder, _ in rows]
    uses_mpi = {folder for folder, mpi in rows if mpi == "yes"}
    found = []
    for file in sorted((ROOT / "src").rglob("*.[ch]pp")):
        name = file.relative_to(ROOT)
        own = name.parts[1]
        if own not in order:
            found.append(f"{name}: docs/architecture.md does not list the folder {own}")
            continue
        for other in set(re.findall(r'^#include "(\w+)/', file.read_text(), re.M)) - {own, "szego"}:
            if other not in order[:order.index(own)]:
                found.append(f"{name}: {own} may not include {other}, which is not above it")
            elif own not in USERS_OF_METHOD.get(other, [own]):
                found.append(f"{name}: only {' and '.join(USERS_OF_METHOD[other])} may include the method {other}")
            elif other == "parallel" and own not in uses_mpi:
                found.append(f"{name}: {own} is listed as free of MPI")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
