"""Checks that a folder of src/ includes only folders above it in docs/architecture.md, and that no Python imports circle."""

import ast
import graphlib
import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[1]
# Only these folders may know an equation. The rest goes through the table, but for what `eval` says of a map.
KNOW_EQUATIONS = ("equations", "library", "solver")
OPEN_TO_ALL = ("equations/table.hpp", "equations/laplace/stored/map_reports.hpp")


def include_faults() -> Iterator[str]:
    rows = re.findall(r"^\| `([\w/]+)` \|.*\| (yes|no) \|$", (ROOT / "docs/architecture.md").read_text(), re.M)
    order = [folder for folder, _ in rows]
    uses_mpi = {folder for folder, mpi in rows if mpi == "yes"}
    for file in sorted((ROOT / "src").rglob("*.[ch]pp")):
        name, own = file.relative_to(ROOT), file.parent.relative_to(ROOT / "src").as_posix()
        if own not in order:
            yield f"{name}: docs/architecture.md does not list the folder {own}"
            continue
        for header in re.findall(r'^#include "(.+/.+)"', file.read_text(), re.M):
            other = header.rpartition("/")[0]
            if other in (own, "szego"):
                continue
            if other not in order[:order.index(own)]:
                yield f"{name}: {own} may not include {other}, which is not above it"
            elif other.startswith("equations") and not own.startswith(KNOW_EQUATIONS) and header not in OPEN_TO_ALL:
                yield f"{name}: {own} may know an equation only through the table"
            elif other == "base/parallel" and own not in uses_mpi:
                yield f"{name}: {own} is listed as free of MPI"


def imports_of(node: ast.AST) -> Iterator[str]:
    """The package's own modules, also within functions. An import for annotations alone never runs."""
    if isinstance(node, ast.ImportFrom) and node.level == 1:
        yield from [node.module] if node.module else (alias.name for alias in node.names)
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if isinstance(node, ast.If) and is_for_types else ast.iter_child_nodes(node):
        yield from imports_of(child)


def import_faults() -> Iterator[str]:
    modules = {file.stem: set(imports_of(ast.parse(file.read_text()))) for file in (ROOT / "python/szego").glob("*.py")}
    try:
        graphlib.TopologicalSorter(modules).prepare()
    except graphlib.CycleError as error:
        yield "python/szego: these modules import each other: " + ", ".join(error.args[1])


if __name__ == "__main__":
    sys.exit("\n".join([*include_faults(), *import_faults()]) or None)
