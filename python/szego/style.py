"""The look that all pictures share."""

from __future__ import annotations

import textwrap
from typing import Any, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .result import Array

# Okabe and Ito's colour-blind-safe palette. Its vermilion is kept for failures.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#000000")
FAILED = "#D55E00"
MARKERS = "osD^vP<>"
MOST_LABELS = 12

LABELS = {
    "N": "N (degree, or nodes on panels)",
    "error": "largest error on the boundary",
    "defect": "defect (relative boundary misfit)",
    "condition": "condition number",
    "iterations": "LSQR iterations",
    "probe0_f": "u at the first probe",
}


def use_house_style() -> None:
    """Ignores the user's matplotlibrc, where usetex would make a program of their text."""
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({"savefig.dpi": 160, "grid.alpha": 0.25, "legend.fontsize": 8, "lines.markersize": 4})


def plain(text: str) -> str:
    """Users' text as a label: no mathematics, and no leading underscore, which would hide it from a legend."""
    text = textwrap.fill(text if len(text) <= 120 else text[:117] + "...", 60).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def label_of(column: str) -> str:
    return LABELS.get(column, plain(column))


def value_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value.imag != 0:
        return f"{value.real:.6g}{value.imag:+.6g}i"
    return f"{value.real:.0f}" if float(value.real).is_integer() and abs(value) < 1e10 else f"{value.real:.8g}"


def panels(count: int, height: float = 3.4) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else 2 if count == 4 else 3
    rows = -(-count // columns)
    figure = Figure(figsize=(6.6, 4.6) if count == 1 else (4.4 * columns, height * rows), constrained_layout=True)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def line_style(index: int, count: int) -> dict[str, Any]:
    colour = COLOURS[index] if count <= len(COLOURS) else matplotlib.colormaps["viridis"](0.9 * index / (count - 1))
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)], "linewidth": 1.1}


def spans_decades(values: Array, ratio: float = 50) -> bool:
    values = values[np.isfinite(values)]
    return bool(values.size > 0 and values.min() > 0 and values.max() > ratio * values.min())


def logarithmic_n(axes: Axes, n: Array) -> None:
    axes.set_xscale("log")
    if not spans_decades(n):
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:.0f}")


def positive(values: Array) -> Array:
    """For a logarithmic axis, on which an exact zero has no place."""
    return np.where(values > 0, values, np.nan)


def mark_failures(axes: Axes, x: Array, y: Array) -> None:
    """At their values, or along the top for cases that have none."""
    if x.size == 0:
        return
    known = np.isfinite(y)
    cross = {"color": FAILED, "marker": "x", "markersize": 8, "markeredgewidth": 2, "linestyle": "none", "zorder": 5}
    axes.plot(x[known], y[known], label="failed", **cross)
    axes.plot(x[~known], np.full(len(x[~known]), 0.97), transform=axes.get_xaxis_transform(), **cross)


def add_legend(axes: Axes, keep: Sequence[str] = ("failed",)) -> None:
    """Of very many lines it names an even selection, between which the colours run."""
    handles, labels = axes.get_legend_handles_labels()
    step = -(-len(labels) // MOST_LABELS)
    chosen = [j for j, label in enumerate(labels) if j % step == 0 or label in keep]
    entries = ([handles[j] for j in chosen], [labels[j] for j in chosen])
    if len(chosen) > len(COLOURS) and len(axes.figure.axes) == 1:
        axes.figure.set_figwidth(axes.figure.get_figwidth() + 0.065 * min(max(map(len, labels)), 65) + 0.6)
        axes.legend(*entries, loc="upper left", bbox_to_anchor=(1.01, 1))
    elif chosen:
        axes.legend(*entries)
