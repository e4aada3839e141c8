"""Chooses the pictures that fit a result, and lays them out."""

from __future__ import annotations

import itertools
import re
from typing import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import case_plots, map_plots, sample_plots, sweep_plots, wall_plots
from .arrays import Array
from .errors import ResultError
from .grouping import (accuracy_column, coordinate, describe, distinct, group_rows, independent_of, small_multiples, values_of,
                       varying_axes)
from .result import Case, Result
from .style import FAILED, MOST_LABELS, label_of, panels, share_legend

Pictures = Iterator[tuple[str, Figure]]
METHOD_AXES = ("relation", "basis")
MOST_PANELS = 12
MOST_BOUNDARIES = 4
MOST_QUANTITIES = 6
SOLVER_COLUMNS = ("N", "iterations", "condition", "crowding")
ASKED_COLUMNS = ("impedance", "effective_permittivity", "impedance_differential", "impedance_even", "torsion_constant",
                 "warping_constant")


def most_accurate(result: Result) -> int:
    accuracy = np.nan_to_num(result[accuracy_column(result)], nan=np.inf, posinf=np.inf)
    best = int(np.lexsort((accuracy, ~result.ok))[0])
    if not np.isfinite(accuracy[best]):
        raise ResultError(f"{result.path}: no case has a solution to draw; szego status says why")
    return int(result["case"][best])


def _rivals_of(result: Result, number: int) -> dict[str, Case]:
    methods = [name for name in varying_axes(result) if name in METHOD_AXES]
    groups = group_rows(result, [name for name in result.axes if name not in METHOD_AXES])
    rows = next(rows for rows in groups if number in rows)
    return {describe(result, methods, np.array([row])): result.case(row)
            for row in rows if methods and row != number and result.ok[row]}


def _boundary_values(case: Case, rivals: dict[str, Case]) -> Figure:
    cells = list(itertools.product(list(case.boundaries)[:MOST_BOUNDARIES], wall_plots.QUANTITIES))
    figure, all_axes = panels(len(cells), len(wall_plots.QUANTITIES), height=2.6)
    for axes, (name, quantity) in zip(all_axes, cells):
        wall_plots.boundary(case, name, axes, quantity=quantity, rivals=rivals)
    share_legend(figure)
    return figure


def _trim_to_the_domain(figure: Figure, case: Case) -> None:
    width, margins = 5.0, 1.1  # inches
    low, high = case.bounds
    aspect = (high - low).imag / (high - low).real
    figure.set_figheight(min(figure.get_figheight(), max(aspect, 1 / case_plots.LONG) * width + margins))


def _of_map(case: Case) -> dict[str, Figure]:
    return {"grid": map_plots.grid(case, panels(2)[1])[0].figure, "lsqr": case_plots.history(case, panels(1)[1][0]).figure}


def _of_solution(case: Case, rivals: dict[str, Case], with_titles: bool) -> dict[str, Figure]:
    drawings: dict[str, Callable[[Case, Axes], Axes]] = {
        "domain": case_plots.domain, "field": case_plots.field, "lsqr": case_plots.history}
    if case.outer_coefficients.size > 0:
        drawings["coefficients"] = case_plots.coefficients
    if np.isfinite(case.summary.get("torsion_constant", np.nan)):
        drawings["stress"] = case_plots.stress
    if case.singular_values.size > 0:
        drawings["spectrum"] = case_plots.spectrum
    figures = {name: draw(case, panels(1)[1][0]).figure for name, draw in drawings.items()}
    figures["field"].axes[0].set_title("level lines in black, streamlines in white" * with_titles, fontsize=9)
    _trim_to_the_domain(figures["field"], case)
    if case.boundaries:
        figures["boundary"] = _boundary_values(case, rivals)
    return figures


def of_case(result: Result, number: int, with_titles: bool) -> Pictures:
    """A failed case always has a title that says so."""
    case = result.case(number)
    if not case.has_solution:
        raise ResultError(f"{result.path}: case {number} failed and has no solution: {case.summary['message']}")
    figures = _of_map(case) if case.is_map else _of_solution(case, _rivals_of(result, number), with_titles)
    settings = describe(result, list(dict.fromkeys([*varying_axes(result), "N"])), np.array([number]))
    estimate = case.summary.get("error_estimate", np.nan)
    accuracy = f"defect {case.summary['defect']:.1e}" + (f", error estimate {estimate:.1e}" if np.isfinite(estimate) else "")
    verdict = "" if result.ok[number] else " (failed)"
    for name, figure in figures.items():
        if with_titles or verdict:
            figure.suptitle(f"case {number}{verdict}: {settings}; {accuracy}", fontsize=9, color=FAILED if verdict else "black")
        yield f"case{number}-{name}", figure


def _thinned(groups: list[Array], most: int, figure: Figure) -> list[Array]:
    if len(groups) <= most:
        return groups
    figure.suptitle(f"{most} of {len(groups)} combinations; --series chooses others", fontsize=9)
    return [groups[j] for j in np.linspace(0, len(groups) - 1, most).round().astype(int)]


def _in_panels(result: Result, apart: list[str], groups: list[Array], draw: Callable[[Result, Axes], Axes]) -> Figure:
    figure, all_axes = panels(min(len(groups), MOST_PANELS))
    for axes, rows in zip(all_axes, _thinned(groups, MOST_PANELS, figure)):
        draw(result.rows(rows), axes).set_title(describe(result, apart, rows), fontsize=9)
    if len(all_axes) > 1 and all(axes.get_yscale() == "log" for axes in all_axes):
        limits = [axes.get_ylim() for axes in all_axes]
        for axes in all_axes:
            axes.set_ylim(np.min(limits), np.max(limits))
    return figure


def _against_n(result: Result, columns: Sequence[str]) -> Pictures:
    has_series = bool(sweep_plots.series_in_n(result))
    apart, groups = small_multiples(result, MOST_PANELS) if has_series else ([], [np.arange(len(result))])
    if has_series:
        column = next((name for name in columns if name in sweep_plots.ACCURACY_COLUMNS), accuracy_column(result))
        yield "convergence", _in_panels(result, apart, groups, lambda part, ax: sweep_plots.convergence(part, ax, column=column))
        share_legend(figure := _in_panels(result, apart, groups, sweep_plots.times))
        yield "time", figure
    if np.any(np.isfinite(result["sigma_max"])):
        share_legend(figure := _in_panels(result, apart, groups, sweep_plots.singular_values))
        yield "singular-values", figure


def _numeric_axes(result: Result) -> dict[str, Array]:
    found = {name: coordinate(result, name) for name in result.axes if distinct(result, name) >= 3}
    return {name: axis[0] for name, axis in found.items() if axis is not None}


def _heat_maps(result: Result, columns: Sequence[str]) -> Pictures:
    """Over the two crossed axes that fill the most cells."""
    axes = _numeric_axes(result)

    def crossed_groups(pair: tuple[str, str]) -> list[Array]:
        x, y = (axes[name] for name in pair)
        groups = group_rows(result, independent_of(result, *pair), np.flatnonzero(np.isfinite(x) & np.isfinite(y)))
        return [rows for rows in groups if len(set(zip(x[rows], y[rows]))) > max(len(set(x[rows])), len(set(y[rows])))]

    crossed = {pair: groups for pair in itertools.combinations(axes, 2) if (groups := crossed_groups(pair))}
    if not crossed:
        return
    y, x = max(crossed, key=lambda pair: max(map(len, crossed[pair])))
    for column in columns or (accuracy_column(result), "condition"):
        if np.any(result.ok & np.isfinite(values_of(result, column))):
            norm = sweep_plots.colour_scale(result, column)
            figure = _in_panels(result, independent_of(result, x, y), crossed[y, x],
                                lambda part, ax: sweep_plots.heat_map(part, x, y, column, ax, norm=norm))
            share_legend(figure)
            figure.colorbar(figure.axes[0].images[0], ax=figure.axes, label=label_of(column), aspect=30)
            yield f"map-{column}", figure


def real_columns(result: Result, columns: Sequence[str]) -> list[str]:
    """A complex column gives its two parts."""
    def parts(name: str) -> list[str]:
        return [name + "_re", name + "_im"] if name in result.summary and result[name].dtype.kind == "c" else [name]

    return [part for name in columns for part in parts(name)]


def _changing(result: Result, lines: list[Array], columns: Sequence[str], noise: float = 0) -> list[str]:
    """Those that change along some line, without any that only repeats another."""
    kept: dict[str, Array] = {}
    for name in real_columns(result, [name for name in columns if name.removesuffix("_re") in result.summary]):
        values = np.where(result.ok, values_of(result, name), np.nan)
        known = [values[rows][np.isfinite(values[rows])] for rows in lines]
        changes = any(line.size > 1 and np.ptp(line) > noise + 1e-9 * max(np.abs(line).max(), 1e-3) for line in known)
        if changes and not any(np.allclose(np.abs(values), other, equal_nan=True) for other in kept.values()):
            kept[name] = np.abs(values)
    return list(kept)[:MOST_QUANTITIES]


def _physical_columns(result: Result) -> list[str]:
    named = [name for prefix in ("potential_", "force_", "image_", "flux_") for name in result.summary if name.startswith(prefix)]
    # The capacity ignores the conditions, and would pass for the answer of a study with an insulated or a cooled wall.
    is_capacitor = not re.search(r'^condition = "(neumann|robin)"', result.case(0).settings, re.M)
    lifts = [name for name in result.summary if name.startswith("lift_coefficient_")]
    if asked := [name for name in ASKED_COLUMNS if name in result.summary and name not in result.axes] + lifts:
        return asked + ["largest_field"] * ("torsion_constant" in asked)
    return [*["capacity"] * is_capacitor, "conformal_radius", "logarithmic_capacity", "modulus",
            "conductivity_xx", "conductivity_yy", "conductivity_xy", "flux", "energy", "offset", "probe0_f_re", "largest_field",
            *named, "integral"]


def _against_axes(result: Result, columns: Sequence[str]) -> Pictures:
    finest = sweep_plots.at_largest_n(result)
    drawn: list[str] = []
    for axis in _numeric_axes(result):
        shown = result if axis == "N" else finest
        is_zipped = any(axis not in independent_of(result, other) for other in drawn)
        if (axis == "N" and not columns) or is_zipped or distinct(shown, axis) < 3:
            continue
        drawn.append(axis)
        lines = group_rows(shown, [name for name in independent_of(shown, axis) if name != "N"])
        noise = 100 * np.nan_to_num(shown.summary.get("error_estimate", shown["defect"])[shown.ok]).max(initial=0)
        chosen = {"against": list(columns)} if columns else {
            "against": _changing(shown, lines, _physical_columns(shown), noise),
            "solver-against": [*_changing(shown, lines, SOLVER_COLUMNS), accuracy_column(shown)]}
        for name, quantities in chosen.items():
            if quantities:
                figure, all_axes = panels(len(quantities))
                part = shown.rows(np.concatenate(_thinned(lines, MOST_LABELS, figure)))
                for axes, column in zip(all_axes, quantities):
                    sweep_plots.against(part, axis, column, axes)
                share_legend(figure)
                yield f"{name}-{axis}", figure


def _of_sample(result: Result, columns: Sequence[str]) -> Pictures:
    quantities = list(columns) or _changing(result, [np.arange(len(result))], _physical_columns(result))
    if not quantities:
        return
    figure, all_axes = panels(len(quantities))
    for axes, column in zip(all_axes, quantities):
        sample_plots.histogram(result, column, axes)
    yield "histogram", figure
    parameters = [name for name in result.sampled if result[name].dtype.kind in "if"][:MOST_PANELS]
    for column in quantities if parameters else []:
        figure, all_axes = panels(len(parameters))
        for axes, parameter in zip(all_axes, parameters):
            sample_plots.scatter(result, parameter, column, axes)
        share_legend(figure)
        yield f"scatter-{column}", figure


def of_sweep(result: Result, columns: Sequence[str]) -> Pictures:
    """Without `columns`, those that change are drawn."""
    if result.sampled:
        return _of_sample(result, columns)
    return itertools.chain(_against_n(result, columns), _heat_maps(result, columns), _against_axes(result, columns))
