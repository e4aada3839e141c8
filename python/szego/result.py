"""A result file as NumPy arrays."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

FORMAT_VERSION = 2
Array = NDArray[Any]


class ResultError(Exception):
    """The file is not a result that this module reads."""


@dataclass(frozen=True)
class Case:
    """One case. An array that the case does not have is empty."""

    #: Its row of the summary.
    summary: dict[str, Any]
    #: Every setting, as a study of this one case.
    settings: str
    #: f = sum outer_coefficients[k] w^k + sum inner_coefficients[k] (r/w)^k + log_coefficient log w.
    outer_coefficients: Array
    inner_coefficients: Array
    log_coefficient: float
    #: The fields t, z, f and data, in order round the curve.
    outer_boundary: Array
    inner_boundary: Array
    #: The fields z, f and gradient.
    probes: Array
    residual_history: Array
    singular_values: Array
    #: By name, each closed curve or slit of a boundary, with the fields of `outer_boundary`.
    boundaries: dict[str, list[Array]] = field(default_factory=dict)
    #: On panels, the fields boundary, flux, potential and offset for each closed curve or slit.
    loops: Array = field(default_factory=lambda: np.empty(0))
    #: The points of the outlines' tables.
    table_points: Array = field(default_factory=lambda: np.empty(0))

    @property
    def has_solution(self) -> bool:
        return bool(self.boundaries)


@dataclass(frozen=True)
class Result:
    path: Path
    #: The study's text, the versions, the host and so on.
    attributes: dict[str, Any]
    #: One array a column, one entry a case.
    summary: dict[str, Array]

    def __len__(self) -> int:
        return len(self.summary["case"])

    def __getitem__(self, column: str) -> Array:
        return self.summary[column]

    @property
    def axes(self) -> list[str]:
        """The swept columns."""
        return [name for name in self.attributes.get("axes", "").split(",") if name]

    @property
    def ok(self) -> Array:
        """Which cases succeeded."""
        return np.asarray(self["status"] == "ok")

    def frame(self) -> pandas.DataFrame:
        """The summary, indexed by case."""
        import pandas

        return pandas.DataFrame(self.summary).set_index("case")

    def case(self, number: int) -> Case:
        number = range(len(self))[number]
        with _open(self.path) as file:
            group = file[f"cases/{number:06}"]

            def read(name: str) -> Array:
                return np.asarray(group[name][()]) if name in group else np.empty(0)

            boundaries = _boundaries(group)
            outer, inner = (boundaries.get(name, [np.empty(0)])[0] for name in ("outer", "inner"))
            return Case(
                summary={name: column[number] for name, column in self.summary.items()},
                settings=group.attrs["settings"],
                outer_coefficients=read("outer_coefficients"),
                inner_coefficients=read("inner_coefficients"),
                log_coefficient=float(group.attrs.get("log_coefficient", np.nan)),
                outer_boundary=outer,
                inner_boundary=inner,
                probes=read("probes"),
                residual_history=read("residual_history"),
                singular_values=read("singular_values"),
                boundaries=boundaries,
                loops=read("loops"),
                table_points=read("table_points"),
            )


def _boundaries(group: h5py.Group) -> dict[str, list[Array]]:
    if "boundary" not in group:
        return {name: [group[name + "_boundary"][()]] for name in ("outer", "inner") if name + "_boundary" in group}
    names = group.attrs["boundary_names"].split("\n")
    nodes = group["boundary"][()]
    found: dict[str, list[Array]] = {name: [] for name in names}
    for loop in np.split(nodes, np.flatnonzero(np.diff(nodes["loop"])) + 1):
        found[names[int(loop["boundary"][0])]].append(loop[["t", "z", "f", "data"]])
    return found


def _open(path: Path) -> h5py.File:
    try:
        return h5py.File(path, "r")
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else "it is not a whole HDF5 file"
        raise ResultError(f"{path}: cannot read the result: {cause}") from None


def _column(dataset: h5py.Dataset) -> Array:
    is_text = h5py.check_string_dtype(dataset.dtype) is not None
    return np.asarray(dataset.asstr(errors="replace")[()] if is_text else dataset[()])


def load(path: str | os.PathLike[str]) -> Result:
    """Reads the summary of a finished result. Cases are read when they are asked for."""
    path = Path(path).absolute()
    if Path(f"{path}.parts", "plan").exists():
        unfinished = f"{path}: the run is unfinished; finish it, or join its shards with szego merge"
        if not path.exists():
            raise ResultError(unfinished)
        warnings.warn(f"{unfinished}. This is the result from before it", stacklevel=2)
    with _open(path) as file:
        if file.attrs.get("format") != "szego":
            raise ResultError(f"{path}: this is an HDF5 file, but not a szego result")
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise ResultError(f"{path}: format version {file.attrs['format_version']} needs a newer szego")
        return Result(path, dict(file.attrs), {name: _column(data) for name, data in file["summary"].items()})
