"""Textbook methods, each written for one problem, to compare the panel method with."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path

from measure import BIN, ROOT, output


@dataclass(frozen=True)
class Baseline:
    """`seconds` leaves out the start-up of the process. A direct solve has no iterations."""

    seconds: float
    nodes: int
    iterations: int
    value: float


def _fastest(repeats: int, *words: object) -> Baseline:
    runs = [output("env", "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", *words).split() for _ in range(repeats)]
    seconds, nodes, iterations, value = min(runs, key=lambda said: float(said[0]))
    return Baseline(float(seconds), int(nodes), int(iterations), float(value))


def circles(table: Path) -> Baseline:
    """For the table of `domains.holes` with Dirichlet circles. The value is szego's `flux_wall`."""
    return _fastest(3, BIN / "circles_baseline", table)


def square_line() -> Baseline:
    """For studies/square-coax.toml. The value is the capacity."""
    return _fastest(5, sys.executable, "-B", ROOT / "benchmarks" / "textbook" / "square_line.py")
