"""What pictures add for a case with materials, sources, layers or periods."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba

from .arrays import Array
from .case import Case
from .style import COLOURS, plain

MOST_LABELS = 12
MOST_THICK_LINES = 60
TINT = 0.35


def has_cells(case: Case) -> bool:
    return case._attributes.get("method") == "cells"


def _repeated(case: Case, line: Array) -> Array:
    """On a lattice, the cell that was solved need not be the one that is shown."""
    if "lattice" not in case._arrays:
        return line
    first, second = case._arrays["lattice"][1:3]
    return np.concatenate([line + j * first + k * second for j, k in itertools.product(range(-2, 3), repeat=2)])


def draw_lines(axes: Axes, case: Case) -> None:
    """The walls and the interfaces, as far as they lie in the picture."""
    for name, width in (("interface_lines", 0.7), ("wall_lines", 1.4)):
        line = case._arrays.get(name, np.empty(0, complex))
        z = _repeated(case, line)
        thinning = 3 if np.isnan(line).sum() > MOST_THICK_LINES else 1
        axes.plot(z.real, z.imag, color="black", linewidth=width / thinning, scalex=False, scaley=False)
    low, high = case.bounds
    margin = 0 if "lattice" in case._arrays or case._attributes["extent"] else 0.02 * abs(high - low)
    axes.set(xlabel="x", ylabel="y", aspect="equal", xlim=(low.real - margin, high.real + margin),
             ylim=(low.imag - margin, high.imag + margin))


def draw_regions(axes: Axes, case: Case, x: Array, y: Array) -> None:
    """A tint for each, which the legend names."""
    names = case.region(x + 1j * y)
    colours = [to_rgba("0.93"), *(to_rgba(COLOURS[j % len(COLOURS)], TINT) for j in range(len(case.regions)))]
    numbers = np.full(names.shape, np.nan)
    for number, name in enumerate(["domain", *case.regions]):
        numbers[names == name] = number
        if 0 < number <= MOST_LABELS:
            axes.fill([], [], color=colours[number], label=plain(name))
    axes.pcolormesh(x, y, numbers, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(colours) - 0.5, shading="nearest",
                    rasterized=True)


def draw_lines_among_sources(axes: Axes, x: Array, y: Array, current: Array) -> None:
    """There the field lines begin and end, so no function has them as its level lines."""
    hidden = 1e-3  # an arrow of no size at all has no direction, and matplotlib warns of it
    axes.streamplot(x[0], y[:, 0], -current.real, -current.imag, color="white", linewidth=0.6, arrowsize=hidden, density=0.8)
