"""Pictures of one case."""

from __future__ import annotations

from typing import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .program import Field
from .result import Array, Case
from .style import COLOURS, add_legend, panels, plain, positive

NODES_PER_PANEL = 16
MOST_BOUNDARIES = 6


def _loops(case: Case) -> list[Array]:
    return [loop for loops in case.boundaries.values() for loop in loops]


def _draw_curves(axes: Axes, case: Case, field: Field) -> None:
    if np.isfinite(field.u).mean() < 0.03:
        axes.text(0.5, 0.5, "The domain is too thin to show;\nsee the boundary values.", ha="center", transform=axes.transAxes)
    loops = _loops(case)
    z = np.concatenate([[*loop["z"], loop["z"][0], np.nan] for loop in loops])
    axes.plot(z.real, z.imag, color="black", linewidth=1.8 if len(loops) < 30 else 0.5)
    axes.set(xlabel="x", ylabel="y", aspect="equal")
    axes.use_sticky_edges = False
    axes.margins(0.03)


def _draw_levels(axes: Axes, field: Field, values: Array, levels: Sequence[float] | Array, colour: str) -> None:
    known = values[np.isfinite(values)]
    inside = [level for level in levels if known.size > 0 and known.min() < level < known.max()]
    if inside:
        axes.contour(field.x, field.y, values, inside, colors=colour, linewidths=0.6, linestyles="solid")


def _draw_rays(axes: Axes, field: Field, angle: Array, count: int, colour: str) -> None:
    """The level lines of an angle, which has a cut."""
    for turn in (np.arange(count) + 0.5) * 2 * np.pi / count:
        _draw_levels(axes, field, np.where(np.cos(angle - turn) > 0, np.sin(angle - turn), np.nan), [0], colour)


def domain(case: Case, field: Field) -> Figure:
    figure, (axes,) = panels(1)
    if case.table_points.size > 0:
        axes.plot(case.table_points.real, case.table_points.imag, "o", color=COLOURS[2], fillstyle="none", zorder=3)
    if field.w is None:
        _draw_curves(axes, case, field)
        middles = np.concatenate(_loops(case))["z"][NODES_PER_PANEL // 2::NODES_PER_PANEL]
        axes.plot(middles.real, middles.imag, ".", color=COLOURS[1], markersize=3)
        axes.set_title(f"the middles of the {len(middles)} panels", fontsize=9)
        return figure
    r = case.summary["r"]
    rays = 36
    rings = int(np.clip(round(-np.log(r) * rays / (2 * np.pi)), 3, 30))  # so that the cells are squares
    _draw_levels(axes, field, np.abs(field.w), np.geomspace(r, 1, rings + 1)[1:-1], COLOURS[0])
    _draw_rays(axes, field, np.angle(field.w), rays, COLOURS[1])
    _draw_curves(axes, case, field)
    axes.set_title(f"lines of constant |w| and arg w; r = {r:.10g}", fontsize=9)
    return figure


def solution(case: Case, field: Field) -> Figure:
    figure, (axes,) = panels(1)
    u = field.u[np.isfinite(field.u)]
    # Right beside a jump, the nodes of a panel overshoot.
    if field.w is not None or u.size == 0:
        u = np.concatenate(_loops(case))["f"].real
    low, high = u.min(), u.max()
    is_constant = high - low <= 1e-11 * np.abs(u).max()
    margin = max(0.1 * abs(high), 1e-3) if is_constant else 0
    image = axes.pcolormesh(field.x, field.y, field.u, vmin=low - margin, vmax=high + margin, cmap="viridis",
                            shading="nearest", rasterized=True)
    figure.colorbar(image, ax=axes, label="u")
    if not is_constant:
        levels = MaxNLocator(16).tick_values(low, high)
        step = levels[1] - levels[0]
        _draw_levels(axes, field, field.u, levels[(levels > low + step / 20) & (levels < high - step / 20)], "black")
        _draw_streamlines(axes, case, field, step)
    _draw_curves(axes, case, field)
    axes.set_title("u with its level lines (black) and streamlines (white)", fontsize=9)
    return figure


def _draw_streamlines_between_cuts(axes: Axes, case: Case, field: Field, step: float) -> None:
    """A cut shows as a step in v that the gradient does not account for."""
    jump = np.nan_to_num(np.abs(case.loops["flux"])).max()
    step = jump / round(jump / step) if jump > step / 2 else step
    expected = (field.gradient.real[1:] + field.gradient.real[:-1]) / 2 * np.diff(field.y, axis=0)
    v = field.v.copy()
    v[1:][np.abs(np.diff(field.v, axis=0) - expected) > step / 20] = np.nan
    levels = step * (np.arange(np.floor(np.nanmin(field.v) / step) - 1, np.nanmax(field.v) / step + 1) + 0.5)
    _draw_levels(axes, field, v, levels, "white")


def _draw_streamlines(axes: Axes, case: Case, field: Field, step: float) -> None:
    """These are the level lines of v, which jumps by the flux across its cut."""
    known = field.v[np.isfinite(field.v)]
    if known.size == 0:
        return
    step = max(step, np.ptp(known) / 40)
    if field.w is None:
        return _draw_streamlines_between_cuts(axes, case, field, step)
    jump = 2 * np.pi * abs(case.log_coefficient)
    angle = np.angle(field.w)
    if jump > step / 2:
        step = jump / round(jump / step)
        levels = step * (np.arange(np.floor((known.min() - jump) / step), (known.max() + jump) / step + 1) + 0.5)
        # Two branches of arg w, each drawn away from its own cut.
        other = field.v + np.where(angle < 0, 2 * np.pi * case.log_coefficient, 0)
        _draw_levels(axes, field, np.where(np.abs(angle) > 1.5, other, np.nan), levels, "white")
        hidden = np.abs(angle) > 1.6
    else:
        levels = step * (np.arange(np.floor(known.min() / step) - 1, known.max() / step + 1) + 0.5)
        hidden = np.abs(angle) > (3.1 if jump > 1e-6 * step else np.inf)
    _draw_levels(axes, field, np.where(hidden, np.nan, field.v), levels, "white")


def _along(case: Case, side: str) -> tuple[Array, Array, Array]:
    """t, f and the data in rising t. The cut of v moves to t = 0."""
    boundary = case.boundaries[side][0]
    if case.loops.size > 0:
        # A line would cross the picture where t starts again.
        wraps = np.flatnonzero(np.abs(np.diff(boundary["t"])) > np.pi) + 1
        t, f, data = (np.insert(boundary[name], wraps, np.nan) for name in ("t", "f", "data"))
        return t, f, data
    boundary = np.sort(boundary, order="t")
    f = boundary["f"]
    if case.log_coefficient != 0:
        # Taking off the sawtooth would need arg w, but its one jump is the step nearest to the flux.
        jump = 2 * np.pi * case.log_coefficient
        steps = np.diff(f.imag)
        at = int(np.argmax(np.abs(steps)))
        if abs(abs(steps[at]) - abs(jump)) < abs(steps[at]) / 2:
            f[at + 1:] -= 1j * np.sign(steps[at]) * abs(jump)
    return boundary["t"], f, boundary["data"]


def boundary_values(case: Case, rivals: dict[str, Case]) -> Figure:
    """`rivals` are the same problem by other methods, under their labels."""
    names = list(case.boundaries)[:MOST_BOUNDARIES]
    figure, both = panels(len(names), height=4)
    for axes, side in zip(both, names):
        t, f, data = _along(case, side)
        axes.plot(t, data, color="0.8", linewidth=5, label="given data")
        axes.plot(t, f.real, color=COLOURS[0], label="u = Re f")
        axes.plot(t, f.imag, color=COLOURS[1], label="v = Im f")
        for marker, (label, rival) in zip(".+x1", rivals.items()):
            t, f, _ = (values[::-(-len(t) // 40)] for values in _along(rival, side))
            axes.plot(np.tile(t, 2), np.concatenate([f.real, f.imag]), marker, color="black", label=label)
        axes.set(xlabel=plain(f"t on {side}"), ylabel="boundary value", xlim=(0, 2 * np.pi))
        axes.set_xticks(np.pi / 2 * np.arange(5), ["0", "π/2", "π", "3π/2", "2π"])
        axes.grid()
    add_legend(both[0])
    return figure


def _envelope(values: Array, most: int = 2000) -> tuple[Array, Array]:
    """The index and the largest modulus of each of at most `most` runs."""
    starts = np.arange(0, len(values), -(-len(values) // most))
    return starts, np.maximum.reduceat(np.abs(values), starts)


def _logarithmic_if_possible(axes: Axes) -> None:
    if any(np.any(np.asarray(line.get_ydata()) > 0) for line in axes.lines):
        axes.set_yscale("log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()


def coefficients(case: Case) -> Figure:
    figure, (axes,) = panels(1)
    negligible = 1e-20 * max(np.abs(case.outer_coefficients).max(), np.abs(case.inner_coefficients).max())
    for values, label, marker, colour in ((case.outer_coefficients, "of $w^k$", "o", COLOURS[0]),
                                          (case.inner_coefficients, "of $(r/w)^k$", "s", COLOURS[1])):
        k, modulus = _envelope(values)
        axes.plot(k, np.where(modulus > negligible, modulus, np.nan), marker, color=colour, markersize=3, label=label)
    axes.set(xlabel="mode k", ylabel="modulus of the Laurent coefficient")
    _logarithmic_if_possible(axes)
    add_legend(axes)
    return figure


def history(case: Case) -> Figure:
    figure, (axes,) = panels(1)
    axes.plot(positive(case.residual_history), "o-", color=COLOURS[0])
    axes.set(xlabel="LSQR iteration", ylabel="estimated |Ax − b| / |b|")
    _logarithmic_if_possible(axes)
    return figure


def spectrum(case: Case) -> Figure:
    figure, (axes,) = panels(1)
    axes.plot(np.arange(1, len(case.singular_values) + 1), positive(case.singular_values), "o", color=COLOURS[0])
    axes.set(xlabel="index", ylabel="singular value")
    _logarithmic_if_possible(axes)
    return figure
