"""A result file as NumPy arrays."""

from __future__ import annotations

import os
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator

import h5py
import numpy as np

from . import program
from .arrays import Array
from .case import Case, case_of
from .errors import InputError, ResultError, SzegoWarning

if TYPE_CHECKING:
    import pandas
    import xarray

__all__ = ["FORMAT_VERSION", "Array", "Case", "Rate", "Result", "ResultError", "load"]
FORMAT_VERSION = 3
SAME_NUMBER = 1e-9


@dataclass(frozen=True)
class Rate:
    """A row of `szego rates`."""

    quantity: str
    kind: str
    rate: float
    constant: float
    first_n: float
    last_n: float
    n_needed: float

    @property
    def is_fitted(self) -> bool:
        return self.kind in ("geometric", "root-exponential", "algebraic")

    def at(self, n: Array) -> Array:
        if self.kind == "algebraic":
            return np.asarray(self.constant * n**-self.rate)
        return np.asarray(self.constant * self.rate**(n if self.kind == "geometric" else np.sqrt(n)))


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
    def sampled(self) -> list[str]:
        """Those of the axes that [sample] draws."""
        return [name for name in self.attributes.get("sampled", "").split(",") if name]

    @property
    def ok(self) -> Array:
        """Which cases succeeded."""
        return np.asarray(self["status"] == "ok")

    def frame(self) -> pandas.DataFrame:
        """The summary, indexed by case."""
        import pandas

        return pandas.DataFrame(self.summary).set_index("case")

    def to_xarray(self) -> xarray.Dataset:
        """The summary over the sweep's axes. Axes that advance together share the dimension "sample" or "design"."""
        from .datasets import dataset_of

        return dataset_of(self.summary, self.axes, self.sampled)

    def rows(self, chosen: Array) -> Result:
        """The cases at these positions, or where this is true."""
        return replace(self, summary={name: column[chosen] for name, column in self.summary.items()})

    def where(self, **values: Any) -> Result:
        """The cases in which each of these columns has its value, or one of a list of values."""
        chosen = np.full(len(self), True)
        for name, value in values.items():
            if name not in self.summary:
                raise InputError(f"{self.path}: there is no column '{name}'")
            column, wanted = self[name][:, np.newaxis], np.atleast_1d(value)
            if (column.dtype == object) != (wanted.dtype.kind in "OU"):
                raise InputError(f"{self.path}: the column '{name}' holds {'text' if column.dtype == object else 'numbers'}")
            same = column == wanted if column.dtype == object else np.isclose(column, wanted, rtol=SAME_NUMBER, atol=0)
            chosen &= same.any(axis=1)
            if not chosen.any():
                raise InputError(f"{self.path}: no case is left with {name} = {value}")
        return self.rows(chosen)

    def rates(self, tolerance: float = 1e-12) -> dict[int, Rate]:
        """How each series in N converges, by its number."""
        try:
            from ._field import rates
            rows = rates(self.summary, tolerance)
        except ImportError:
            rows = program.rates(self.path, tolerance)
        names = ("quantity", "kind", "rate", "constant", "first_N", "last_N", "N_needed")
        return {row["series"]: Rate(*(row[name] for name in names)) for row in rows if row["series"] in self["series"]}

    def case(self, number: int) -> Case:
        """The case at this position. In a whole result that is its number."""
        summary = {name: column[number] for name, column in self.summary.items()}
        number = int(summary["case"])
        with _open(self.path) as file:
            if list(file["summary/id"].asstr()[number:number + 1]) != [summary["id"]]:
                raise ResultError(f"{self.path}: the result has changed since it was loaded")
            group = file[f"cases/{number:06}"]
            arrays = {name: data[()] for name, data in group.items() if isinstance(data, h5py.Dataset) and data.ndim == 1}
            return case_of(summary, dict(group.attrs), arrays, program.StoredCase.of(self.path, number))


@contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    with ExitStack() as stack:
        try:
            # On a file that is open already, HDF5 takes none of the locks that some file systems refuse.
            file = stack.enter_context(h5py.File(stack.enter_context(path.open("rb")), "r"))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else "it is not a whole HDF5 file"
            raise ResultError(f"{path}: cannot read the result: {cause}") from None
        yield file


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
        warnings.warn(f"{unfinished}. This is the result from before it", SzegoWarning, stacklevel=2)
    with _open(path) as file:
        if file.attrs.get("format") != "szego":
            raise ResultError(f"{path}: this is an HDF5 file, but not a szego result")
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise ResultError(f"{path}: format version {file.attrs['format_version']} needs a newer szego")
        return Result(path, dict(file.attrs), {name: _column(data) for name, data in file["summary"].items()})
