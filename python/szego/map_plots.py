"""The picture of a conformal map."""

from __future__ import annotations

import warnings
from typing import Sequence

import numpy as np
from matplotlib.axes import Axes

from .arrays import Array
from .case import Case
from .conformal import ConformalMap
from .errors import InputError, SzegoWarning
from .style import COLOURS, panels_or_new

POINTS_PER_LINE = 1200
#: How far out the picture of an exterior goes, in |w|.
REACH = 2.5
MOST_LINES = 400
#: From 0 to 1, and dense at both ends, where a line may run into a corner.
ALONG = np.sin(np.linspace(0, np.pi / 2, POINTS_PER_LINE)) ** 2


def _length(m: ConformalMap) -> float:
    """In the summary a parameter may have taken the name."""
    return float(m.case._attributes["modulus"])


def _polar_lines(m: ConformalMap, count: int) -> tuple[Array, Array]:
    inner, outer = {"exterior": (1, REACH), "annulus": (m.summary["r"], 1)}.get(m.onto, (0, 1))
    rays = 2 * count
    if inner > 0:
        rings = int(np.clip(round(np.log(outer / inner) * rays / (2 * np.pi)), 3, count))  # so that the cells are squares
        radii = np.geomspace(inner, outer, rings + 1)[1:]
    else:
        radii = np.linspace(0, 1, count // 2 + 1)[1:]
    circle = np.exp(2j * np.pi * np.linspace(0, 1, POINTS_PER_LINE))
    directions = np.exp(2j * np.pi * (np.arange(rays) + 0.5) / rays)
    return np.outer(radii[radii != 1], circle), np.outer(directions, inner + (outer - inner) * ALONG)


def _square_lines(m: ConformalMap, count: int) -> tuple[Array, Array]:
    radius = REACH if m.onto == "exterior" else 1
    low, high = (0j, _length(m) + 1j) if m.onto == "rectangle" else (-radius * (1 + 1j), radius * (1 + 1j))
    size = high - low
    step = max(min(size.real, size.imag) / (count // 2 if m.onto == "rectangle" else count), abs(size) / MOST_LINES)
    x, y = (np.linspace(0, length, max(round(length / step), 2) + 1)[1:-1] for length in (size.real, size.imag))
    return low + np.add.outer(1j * y, size.real * ALONG), low + np.add.outer(x, 1j * size.imag * ALONG)


def _draw(axes: Axes, lines: Sequence[Array], colour: str, width: float) -> None:
    z = np.concatenate([[*line, np.nan] for line in lines])
    axes.plot(z.real, z.imag, color=colour, linewidth=width)


def _image_outline(m: ConformalMap) -> list[Array]:
    if m.onto == "rectangle":
        return [np.array([0, 1, 1, 0, 0]) * _length(m) + np.array([0, 0, 1j, 1j, 0])]
    return [circle.centre + circle.radius * np.exp(2j * np.pi * np.linspace(0, 1, 400)) for circle in m.circles]


def grid(m: ConformalMap | Case, ax: Axes | Sequence[Axes] | None = None, *, kind: str | None = None,
         lines: int = 20) -> list[Axes]:
    """A "polar" or a "square" grid in the image, beside its preimage in the domain. A single `ax` gets only the domain."""
    m = m.map if isinstance(m, Case) else m
    kind = kind or ("square" if m.onto == "rectangle" else "polar")
    if kind not in ("polar", "square") or (kind, m.onto) == ("polar", "rectangle"):
        raise InputError('kind: the grid is "square", or "polar" in a round image')
    if lines < 4:
        raise InputError("lines: a grid needs at least 4")
    all_axes = [ax] if isinstance(ax, Axes) else list(panels_or_new(ax, 2))
    for w, colour in zip((_polar_lines if kind == "polar" else _square_lines)(m, lines), COLOURS):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the map crowds", SzegoWarning)
            z = m.inverse(w)
        for axes, points in zip(all_axes, (z, np.where(np.isnan(z), np.nan, w))):
            _draw(axes, list(points), colour, 0.6)
    loops = [np.append(loop["z"], loop["z"][0]) for each in m.case.boundaries.values() for loop in each]
    for axes, outline, name in zip(all_axes, (loops, _image_outline(m)), "zw"):
        _draw(axes, outline, "black", 1.4 if len(loops) < 30 else 0.5)
        if len(m.prevertices) <= MOST_LINES // 4:
            axes.plot(m.prevertices[name].real, m.prevertices[name].imag, "o", color="black", markersize=3)
        axes.set(xlabel=f"Re {name}", ylabel=f"Im {name}", aspect="equal")
    if m.onto == "annulus" and m.case._attributes["unbounded"]:
        low, high = m.case.bounds
        all_axes[0].axis((low.real, high.real, low.imag, high.imag))
    return all_axes
