"""Sorts the cases of a sweep into lines and panels."""

from __future__ import annotations

from typing import Sequence

import numpy as np

from .result import Array, Result
from .style import label_of, plain, value_text


def accuracy_column(result: Result) -> str:
    return "error" if np.array_equal(np.isfinite(result["error"]), np.isfinite(result["defect"])) else "defect"


def group_rows(result: Result, columns: Sequence[str], rows: Array | None = None) -> list[Array]:
    """The rows that agree in all the columns, in the order of their first case."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in np.arange(len(result)) if rows is None else rows:
        # As text, NaN equals itself.
        groups.setdefault(tuple(str(result[name][row]) for name in columns), []).append(row)
    return [np.array(group) for group in groups.values()]


def distinct(result: Result, *columns: str) -> int:
    return len(group_rows(result, columns))


def varying_axes(result: Result) -> list[str]:
    return [name for name in result.axes if distinct(result, name) > 1]


def independent_of(result: Result, *columns: str) -> list[str]:
    """The axes that vary while these columns are fixed. An axis that is zipped with them does not."""
    count = distinct(result, *columns)
    return [name for name in varying_axes(result) if distinct(result, *columns, name) > count]


def coordinate(result: Result, column: str) -> tuple[Array, str] | None:
    """Real numbers that tell the values of an axis apart, with their label."""
    values = result[column]
    if values.dtype.kind not in "ifc":
        return None
    if not np.any(np.abs(values.imag) > 0):
        return values.real, label_of(column)
    known = np.isfinite(values)
    for part, label in ((values.imag, "Im {}"), (np.abs(values), "|{}|"), (np.angle(values), "arg {}")):
        if len(np.unique(part[known].round(12))) == len(np.unique(values[known])):
            return part, plain(label.format(column))
    return None


def describe(result: Result, columns: Sequence[str], rows: Array) -> str:
    """'a = 1, b = 2' for those of the columns that are the same in all the rows."""
    def shared(name: str) -> str:
        values = result[name][rows]
        return value_text(values[0]) if np.all(values == values[0]) else ""

    return plain(", ".join(f"{name} = {text}" for name in columns if (text := shared(name))))
