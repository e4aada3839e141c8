"""The look that all pictures share."""

from __future__ import annotations

import textwrap
from os import PathLike
from typing import Any, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from .arrays import Array

# Okabe and Ito's colour-blind-safe palette. Its vermilion is kept for failures.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#000000")
FAILED = "#D55E00"
MARKERS = "osD^vP<>"
MOST_LABELS = 12
#: Journals reject matplotlib's usual Type 3 fonts.
TRUE_TYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}
# In inches.
PANEL_WIDTH, PANEL_HEIGHT = 4.2, 3.0
LEGEND_DROP, LEGEND_ROW, LEGEND_LETTER, LEGEND_HANDLE = 0.45, 0.18, 0.065, 0.6

LABELS = {
    "N": "N (degree, or nodes on panels)",
    "error": "largest boundary error",
    "defect": "defect (relative misfit)",
    "condition": "condition number",
    "iterations": "LSQR iterations",
    "error_estimate": "error estimate",
    "largest_field": "largest |∇u|",
    "seconds": "wall time (s)",
    "probe0_f_re": "u at the first probe",
}


def use_house_style(font_size: float = 10) -> None:
    """Ignores the user's matplotlibrc, where usetex would make a program of their text."""
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({"savefig.dpi": 160, "grid.alpha": 0.25, "font.size": font_size, **TRUE_TYPE})


def save(picture: Axes | Sequence[Axes] | Figure, path: str | PathLike[str], dpi: float = 300) -> None:
    """Saves the figure with its legends, and with fonts that journals accept."""
    if isinstance(picture, (Sequence, np.ndarray)):
        picture = picture[0]
    figure = picture.figure if isinstance(picture, Axes) else picture
    with matplotlib.rc_context(TRUE_TYPE):
        figure.savefig(path, dpi=dpi, bbox_inches=None if figure.get_constrained_layout() else "tight")


def axes_or_new(axes: Axes | None) -> Axes:
    if axes is not None:
        return axes
    from matplotlib import pyplot

    return pyplot.subplots(constrained_layout=True)[1]


def panels_or_new(all_axes: Sequence[Axes] | None, count: int) -> Sequence[Axes]:
    if all_axes is not None:
        return all_axes
    from matplotlib import pyplot

    return list(pyplot.subplots(1, count, figsize=(PANEL_WIDTH * count, PANEL_HEIGHT), layout="compressed")[1])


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


def panels(count: int, columns: int = 0, height: float = PANEL_HEIGHT) -> tuple[Figure, list[Axes]]:
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(6.4, 4.6) if count == 1 else (PANEL_WIDTH * columns, height * rows), constrained_layout=True)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def line_style(index: int, count: int) -> dict[str, Any]:
    colour = COLOURS[index] if count <= len(COLOURS) else matplotlib.colormaps["viridis"](0.9 * index / (count - 1))
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)], "markersize": 4, "linewidth": 1.1}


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
    """At their values, or on the upper frame for cases that have none."""
    if x.size == 0:
        return
    known = np.isfinite(y)
    cross = {"color": FAILED, "marker": "x", "markersize": 8, "markeredgewidth": 2, "linestyle": "none", "zorder": 5}
    axes.plot(x[known], y[known], label="failed", **cross)
    axes.plot(x[~known], np.ones(len(x[~known])), transform=axes.get_xaxis_transform(), clip_on=False, **cross)


def _legend_entries(all_axes: list[Axes]) -> dict[str, Any]:
    """Of very many lines it names an even selection, between which the colours run."""
    entries = {label: handle for axes in all_axes for handle, label in zip(*axes.get_legend_handles_labels())}
    lines = [label for label in entries if "=" in label]
    kept = lines[::max(1, -(-len(lines) // MOST_LABELS))]
    return {label: handle for label, handle in entries.items() if label in kept or label not in lines}


def _legend_columns(labels: list[str], width: float) -> int:
    longest = max(len(line.translate(dict.fromkeys(b"$^{}\\"))) for label in labels for line in label.split("\n"))
    return max(1, min(len(labels), int(width / (LEGEND_HANDLE + LEGEND_LETTER * longest))))


def add_legend(axes: Axes) -> None:
    """Below the axes, where it covers nothing."""
    if entries := _legend_entries([axes]):
        width = axes.get_position().width * axes.figure.get_figwidth()
        below = axes.transAxes + ScaledTranslation(0, -LEGEND_DROP, axes.figure.dpi_scale_trans)
        axes.legend(entries.values(), entries, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, fontsize=8,
                    frameon=False, ncol=_legend_columns(list(entries), width))


def share_legend(figure: Figure) -> None:
    """One legend along the foot of the figure in place of each panel's, unless a colour would have two meanings."""
    lines = {(str(line.get_color()), line.get_label()) for axes in figure.axes for line in axes.lines if "=" in line.get_label()}
    coloured = [(colour, label) for colour, label in lines if colour != "black"]
    if not len(coloured) == len(dict(coloured)) == len({label for _, label in coloured}):
        return
    entries = _legend_entries(figure.axes)
    for axes in figure.axes:
        if axes.get_legend() is not None:
            axes.get_legend().remove()
    if entries:
        figure.legend(entries.values(), entries, loc="lower center", fontsize=8, frameon=False,
                      ncol=_legend_columns(list(entries), figure.get_figwidth()))


def fit_legends(figure: Figure, size: tuple[float, float] | None) -> None:
    """Makes room for the legends, in a figure of this size, or else in a taller one."""
    def height_of(legend: Any) -> float:
        return float(legend.get_window_extent(renderer).height / figure.dpi)

    renderer = FigureCanvasAgg(figure).get_renderer()
    with_legends = [axes for axes in figure.axes if axes.get_legend() is not None]
    if size is not None:
        figure.set_size_inches(size)
        for axes in with_legends:
            add_legend(axes)
        if figure.legends:
            figure.legends.clear()
            share_legend(figure)
    foot = sum(height_of(legend) + LEGEND_ROW / 2 for legend in figure.legends)
    if size is None:
        rows = {axes.get_subplotspec().rowspan.start for axes in with_legends}
        tallest = max((height_of(axes.get_legend()) for axes in with_legends), default=0)
        figure.set_figheight(figure.get_figheight() + foot + tallest * len(rows))
    share = min(foot / figure.get_figheight(), 0.5)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
