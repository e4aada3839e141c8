"""Pictures of a whole sweep. Each function yields those that fit the result, with their names."""

from __future__ import annotations

import itertools
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .grouping import accuracy_column, coordinate, describe, distinct, group_rows, independent_of, varying_axes
from .program import Program, Rate
from .result import Array, Result
from .style import (FAILED, add_legend, label_of, line_style, logarithmic_n, mark_failures, panels, positive,
                    spans_decades, value_text)

Pictures = Iterator[tuple[str, Figure]]
Coordinate = tuple[Array, str]
MOST_PANELS = 12
MOST_LINES = 60


def _thinned(groups: list[Array], most: int, figure: Figure) -> list[Array]:
    if len(groups) <= most:
        return groups
    figure.suptitle(f"{most} of {len(groups)} combinations", fontsize=9)
    return [groups[j] for j in np.linspace(0, len(groups) - 1, most).round().astype(int)]


def _series_in_n(result: Result) -> list[Array]:
    series = [rows[np.argsort(result["N"][rows])] for rows in group_rows(result, ["series"])]
    return [rows for rows in series if len(set(result["N"][rows[result.ok[rows]]])) > 1]


def _series_labels(result: Result, series: list[Array]) -> list[str]:
    others = [name for name in varying_axes(result) if name != "N"]
    return [describe(result, others, rows) for rows in series]


def _rate_text(rate: Rate) -> str:
    if rate.kind == "algebraic":
        return f"$N^{{-{rate.rate:.2f}}}$"
    digits = max(3, 2 - int(np.log10(abs(1 - rate.rate) + 1e-16)))
    return f"${rate.rate:.{digits}g}^" + ("N$" if rate.kind == "geometric" else r"{\sqrt{N}}$")


def convergence(result: Result, program: Program) -> Pictures:
    series = _series_in_n(result)
    if not series:
        return
    figure, (axes,) = panels(1)
    series = _thinned(series, MOST_LINES, figure)
    labels = _series_labels(result, series)
    rates = program.rates()
    column = accuracy_column(result)
    for index, rows in enumerate(series):
        style = line_style(index, len(series))
        label = labels[index] or column
        rate = rates.get(int(result["series"][rows[0]]))
        if rate is not None and rate.is_fitted:
            n = np.geomspace(rate.first_n, rate.last_n, 100)
            axes.plot(n, rate.at(n), "--", color=style["color"], linewidth=2.5, alpha=0.35)
            label += f": {_rate_text(rate)}"
        axes.plot(result["N"][rows], positive(np.where(result.ok[rows], result[column][rows], np.nan)), label=label, **style)
    mark_failures(axes, result["N"][~result.ok], positive(result[column][~result.ok]))
    axes.set(xlabel=label_of("N"), ylabel=label_of(column), yscale="log")
    # Each law is a straight line on its own axis, but a wide range of N only fits a logarithmic one.
    kinds = [rate.kind for rate in rates.values()]
    if kinds.count("algebraic") > kinds.count("geometric") or spans_decades(result["N"]):
        logarithmic_n(axes, result["N"])
    axes.grid()
    add_legend(axes)
    yield "convergence", figure


def _label_cells(axes: Axes, which: str, values: Array) -> None:
    places = np.arange(0, len(values), -(-len(values) // 8))
    getattr(axes, f"set_{which}ticks")(places, [value_text(value) for value in values[places]], fontsize=8)


def _heat_map(result: Result, x: Coordinate, y: Coordinate, column: str, others: list[str], groups: list[Array]) -> Figure:
    figure, all_axes = panels(min(len(groups), MOST_PANELS))
    values = positive(np.where(result.ok & np.isfinite(result[column]), result[column], np.nan))
    norm = LogNorm(np.nanmin(values), np.nanmax(values))
    xs, ys = (np.unique(axis[0][np.concatenate(groups)]) for axis in (x, y))
    for axes, rows in zip(all_axes, _thinned(groups, MOST_PANELS, figure)):
        i, j = np.searchsorted(xs, x[0][rows]), np.searchsorted(ys, y[0][rows])
        cells = np.full((len(ys), len(xs)), np.nan)
        cells[j, i] = values[rows]
        image = axes.imshow(cells, origin="lower", aspect="auto", norm=norm, cmap="viridis", interpolation="nearest")
        if not np.all(result.ok[rows]):
            axes.plot(i[~result.ok[rows]], j[~result.ok[rows]], "x", color=FAILED, markersize=8, label="failed")
            add_legend(axes)
        _label_cells(axes, "x", xs)
        _label_cells(axes, "y", ys)
        axes.set(xlabel=x[1], ylabel=y[1])
        axes.set_title(describe(result, others, rows), fontsize=9)
    figure.colorbar(image, ax=all_axes, label=label_of(column), aspect=30)
    return figure


def _numeric_axes(result: Result) -> dict[str, Coordinate]:
    found = {name: coordinate(result, name) for name in result.axes if distinct(result, name) >= 3}
    return {name: axis for name, axis in found.items() if axis is not None}


def heat_maps(result: Result) -> Pictures:
    """Over the two crossed axes that fill the most cells."""
    axes = _numeric_axes(result)

    def crossed_groups(pair: tuple[str, str]) -> list[Array]:
        x, y = (axes[name][0] for name in pair)
        groups = group_rows(result, independent_of(result, *pair), np.flatnonzero(np.isfinite(x) & np.isfinite(y)))
        return [rows for rows in groups if len(set(zip(x[rows], y[rows]))) > max(len(set(x[rows])), len(set(y[rows])))]

    crossed = {pair: groups for pair in itertools.combinations(axes, 2) if (groups := crossed_groups(pair))}
    if not crossed:
        return
    y, x = max(crossed, key=lambda pair: max(map(len, crossed[pair])))
    others = independent_of(result, x, y)
    for column in (accuracy_column(result), "condition"):
        if np.any(result.ok & np.isfinite(result[column]) & (result[column] > 0)):
            yield f"map-{column}", _heat_map(result, axes[x], axes[y], column, others, crossed[y, x])


def _quantities(result: Result, lines: list[Array]) -> list[str]:
    def changes(name: str, rows: Array) -> bool:
        values = result[name][rows].real
        values = values[np.isfinite(values)]
        return bool(values.size > 1 and np.ptp(values) > 1e-9 * max(np.abs(values).max(), 1e-3))

    names = ["capacity", "flux", "offset", "probe0_f", "condition", "crowding", "N", "iterations"]
    names = [name for name in names if name in result.summary and any(changes(name, rows) for rows in lines)]
    return names[:5] + [accuracy_column(result)]


def against_parameters(result: Result) -> Pictures:
    """Each point is the successful case of largest N in its series, if there is one."""
    order = np.lexsort((np.nan_to_num(result["N"]), result.ok))
    largest = np.sort([rows[-1] for rows in group_rows(result, ["series"], order)])
    drawn: list[str] = []
    for axis, (x, label) in _numeric_axes(result).items():
        is_zipped = any(axis not in independent_of(result, other) for other in drawn)
        if axis == "N" or is_zipped or len(group_rows(result, [axis], largest)) < 3:
            continue
        drawn.append(axis)
        others = [name for name in independent_of(result, axis) if name != "N"]
        lines = group_rows(result, others, largest)
        quantities = _quantities(result, lines)
        figure, all_axes = panels(len(quantities))
        lines = _thinned(lines, MOST_LINES, figure)
        failed = largest[~result.ok[largest]]
        for axes, column in zip(all_axes, quantities):
            y = result[column].real.astype(float)
            logarithmic = column in ("error", "defect") or spans_decades(y[largest])
            y = positive(y) if logarithmic else y
            for index, rows in enumerate(lines):
                rows = rows[np.argsort(x[rows])]
                axes.plot(x[rows], np.where(result.ok[rows], y[rows], np.nan), label=describe(result, others, rows),
                          linestyle="-" if len(set(x[rows])) == len(rows) else "none", **line_style(index, len(lines)))
            mark_failures(axes, x[failed], y[failed])
            axes.set(xlabel=label, ylabel=label_of(column), xscale="log" if spans_decades(x) else "linear",
                     yscale="log" if logarithmic and np.any(np.isfinite(y[largest])) else "linear")
            if column in ("N", "iterations") and not logarithmic:
                axes.yaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid()
        add_legend(all_axes[0])
        yield f"against-{axis}", figure


def singular_values(result: Result) -> Pictures:
    if not np.any(np.isfinite(result["sigma_max"])):
        return
    figure, (axes,) = panels(1)
    series = _series_in_n(result)
    by_n = bool(series)
    x = result["N" if by_n else "case"]
    series = _thinned(series, MOST_LINES, figure) if by_n else [np.arange(len(result))]
    labels = _series_labels(result, series)
    for index, rows in enumerate(series):
        style = line_style(index, len(series))
        axes.plot(x[rows], result["sigma_max"][rows], label=labels[index], **style)
        axes.plot(x[rows], positive(result["sigma_min"][rows]), linestyle="--", **style)
    shown = np.concatenate(series)
    for column, marker, label in (("sigma_max", "^", "a lower bound"), ("sigma_min", "v", "an upper bound")):
        bounds = shown[result[column + "_is_bound"][shown] == 1]
        if bounds.size > 0:
            axes.plot(x[bounds], result[column][bounds], marker, color="black", fillstyle="none", markersize=10, label=label)
    mark_failures(axes, x[~result.ok], positive(result["sigma_min"][~result.ok]))
    axes.set(xlabel=label_of("N") if by_n else "case", ylabel="largest (solid) and smallest (dashed) singular value",
             xscale="log" if by_n and spans_decades(x, 40) else "linear", yscale="log")
    if axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()
    add_legend(axes, ("failed", "a lower bound", "an upper bound"))
    yield "singular-values", figure


def time_against_n(result: Result) -> Pictures:
    series = _series_in_n(result)
    if not series:
        return
    figure, (axes,) = panels(1)
    series = _thinned(series, MOST_LINES, figure)
    labels = _series_labels(result, series)
    for index, rows in enumerate(series):
        axes.plot(result["N"][rows], result["seconds"][rows], label=labels[index] or "whole case",
                  **line_style(index, len(series)))
    for index, phase in enumerate(("sampling", "setup", "lsqr", "checking") if len(series) == 1 else ()):
        axes.plot(result["N"][series[0]], result["seconds_" + phase][series[0]], ":", label=phase, **line_style(index + 1, 5))
    mark_failures(axes, result["N"][~result.ok], result["seconds"][~result.ok])
    axes.set(xlabel=label_of("N"), ylabel="wall time (s)", yscale="log")
    logarithmic_n(axes, result["N"])
    axes.grid()
    add_legend(axes)
    yield "time", figure
