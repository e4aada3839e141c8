"""Lays a summary out over the axes of its sweep, for xarray."""

from __future__ import annotations

from typing import Sequence

import numpy as np
import xarray

from .arrays import Array

#: A union of sweeps that fills less of its grid than this is listed by case.
LEAST_FILLING = 0.1


def _positions(columns: Sequence[Array]) -> Array:
    """Numbers the distinct rows in the order in which they come. As text, NaN equals itself."""
    numbers: dict[tuple[str, ...], int] = {}
    return np.array([numbers.setdefault(tuple(map(str, row)), len(numbers)) for row in zip(*columns)], dtype=int)


def _dimensions(summary: dict[str, Array], axes: list[str], sampled: list[str]) -> list[list[str]]:
    """Axes belong together unless they are crossed."""
    def count(names: list[str]) -> int:
        return len(set(_positions([summary[name] for name in names])))

    def is_tied(name: str, group: list[str]) -> bool:
        return count([name, *group]) < count([name]) * count(group)

    groups: list[list[str]] = []
    for name in axes:
        if name not in sampled:
            tied = [group for group in groups if is_tied(name, group)]
            groups = [*(group for group in groups if group not in tied), [*sum(tied, []), name]]
    return groups + [sampled] * bool(sampled)


def dataset_of(summary: dict[str, Array], axes: list[str], sampled: list[str]) -> xarray.Dataset:
    groups = _dimensions(summary, axes, sampled)
    places = [_positions([summary[name] for name in group]) for group in groups]
    shape = tuple(place.max(initial=-1) + 1 for place in places)
    count = len(summary["case"])
    if len(set(zip(*places))) < count or count < LEAST_FILLING * np.prod(shape, dtype=float):
        return xarray.Dataset({name: ("case", column) for name, column in summary.items()}).set_coords(axes)
    names: list[str] = []
    for group in groups:
        name = "sample" if group is sampled else "design" if len(group) > 1 else group[0]
        while name in names or (name in summary and [name] != group):
            name += "_"
        names.append(name)

    def on_grid(column: Array) -> Array:
        is_text, has_gaps = column.dtype == object, count < np.prod(shape)
        grid = np.full(shape, "" if is_text else np.nan * column[0]) if has_gaps else np.empty(shape, column.dtype)
        grid = grid.astype(object) if is_text else grid
        grid[tuple(places)] = column
        return grid

    coordinates = {axis: (name, summary[axis][np.unique(place, return_index=True)[1]])
                   for name, group, place in zip(names, groups, places) for axis in group}
    return xarray.Dataset({name: (names, on_grid(column)) for name, column in summary.items() if name not in axes}, coordinates)
