"""What the plots ask of the szego program, so that they show the numbers that it prints."""

from __future__ import annotations

import csv
import io
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .result import Array, ResultError


@dataclass(frozen=True)
class Rate:
    kind: str
    rate: float
    constant: float
    first_n: float
    last_n: float

    @property
    def is_fitted(self) -> bool:
        return self.kind in ("geometric", "root-exponential", "algebraic")

    def at(self, n: Array) -> Array:
        if self.kind == "algebraic":
            return np.asarray(self.constant * n**-self.rate)
        return np.asarray(self.constant * self.rate**(n if self.kind == "geometric" else np.sqrt(n)))


@dataclass(frozen=True)
class Field:
    """Values on a grid, NaN outside the domain."""

    x: Array
    y: Array
    u: Array
    v: Array
    gradient: Array
    #: The image in the annulus, if there is a map.
    w: Array | None


@dataclass(frozen=True)
class Program:
    path: str
    result: Path

    def _output(self, command: str, *flags: str) -> str:
        done = subprocess.run([self.path, command, self.result, *flags], capture_output=True, text=True)
        if done.returncode != 0:
            raise ResultError(done.stderr.strip().removeprefix("szego: "))
        return done.stdout

    def rates(self) -> dict[int, Rate]:
        """By series. Some series must have two successful cases."""
        numbers = ("rate", "constant", "first_N", "last_N")
        return {
            int(row["series"]): Rate(row["kind"], *(float(row[name]) for name in numbers))
            for row in csv.DictReader(io.StringIO(self._output("rates", "--csv")))
        }

    def field(self, case: int, points: int, with_map: bool) -> Field:
        text = self._output("eval", "--case", str(case), "--grid", f"{points}x{points}", *["--conformal"] * with_map)
        x, y, u, v, ux, uy, *w = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T.reshape(-1, points, points)
        return Field(x, y, u, v, ux + 1j * uy, w[0] + 1j * w[1] if w else None)
