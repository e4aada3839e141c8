"""szego plot: chooses the pictures that fit a result, and saves them."""

from __future__ import annotations

import itertools
import re
import sys
from pathlib import Path

import numpy as np

from . import case_plots, sweep_plots
from .grouping import accuracy_column, describe, group_rows, varying_axes
from .program import Program
from .result import Case, Result, ResultError, load
from .style import FAILED, use_house_style

GRID_POINTS = 500
OUR_NAMES = re.compile(r"(convergence|time|singular-values|(map|against|case\d+)-.+)\.(png|pdf|svg)")
METHOD_AXES = ("relation", "basis")


def most_accurate(result: Result) -> int | None:
    accuracy = np.nan_to_num(result[accuracy_column(result)], nan=np.inf)
    best = int(np.lexsort((accuracy, ~result.ok))[0])
    return best if np.isfinite(accuracy[best]) else None


def rivals_of(result: Result, number: int) -> dict[str, Case]:
    methods = [name for name in varying_axes(result) if name in METHOD_AXES]
    groups = group_rows(result, [name for name in result.axes if name not in METHOD_AXES])
    rows = next(rows for rows in groups if number in rows)
    return {describe(result, methods, np.array([row])): result.case(row)
            for row in rows if methods and row != number and result.ok[row]}


def case_pictures(result: Result, program: Program, number: int) -> sweep_plots.Pictures:
    case = result.case(number)
    if not case.has_solution:
        raise ResultError(f"{result.path}: case {number} failed and has no solution: {case.summary['message']}")
    field = program.field(number, GRID_POINTS, case.outer_coefficients.size > 0)
    figures = {
        "domain": case_plots.domain(case, field),
        "field": case_plots.solution(case, field),
        "boundary": case_plots.boundary_values(case, rivals_of(result, number)),
        "lsqr": case_plots.history(case),
    }
    if case.outer_coefficients.size > 0:
        figures["coefficients"] = case_plots.coefficients(case)
    if case.singular_values.size > 0:
        figures["spectrum"] = case_plots.spectrum(case)
    settings = describe(result, list(dict.fromkeys([*varying_axes(result), "N"])), np.array([number]))
    estimate = case.summary.get("error_estimate", np.nan)
    accuracy = f"defect {case.summary['defect']:.1e}" + (f", error estimate {estimate:.1e}" if np.isfinite(estimate) else "")
    verdict = "" if result.ok[number] else " (failed)"
    for name, figure in figures.items():
        figure.suptitle(f"case {number}{verdict}: {settings}; {accuracy}", fontsize=10,
                        color=FAILED if verdict else "black")
        yield f"case{number}-{name}", figure


def pictures(result: Result, program: Program, number: int | None) -> sweep_plots.Pictures:
    number = most_accurate(result) if number is None else number
    if number is None:
        raise ResultError(f"{result.path}: no case has a solution to draw; szego status says why")
    return itertools.chain(
        case_pictures(result, program, number),
        sweep_plots.convergence(result, program),
        sweep_plots.heat_maps(result),
        sweep_plots.against_parameters(result),
        sweep_plots.singular_values(result),
        sweep_plots.time_against_n(result),
    )


def warn_of_older_pictures(result: Result, folder: Path) -> None:
    """They may show a problem that the result no longer holds, but they may be in use, so they stay."""
    older = sorted(file.name for file in folder.iterdir()
                   if OUR_NAMES.fullmatch(file.name) and file.stat().st_mtime < result.path.stat().st_mtime)
    if older:
        print(f"warning: {folder} also holds pictures that are older than the result: {', '.join(older)}", file=sys.stderr)


def main(program: str, path: str, folder: str, suffix: str, case: str) -> int:
    """A negative `case` asks for the most accurate one. Prints the files that it writes."""
    use_house_style()
    try:
        result = load(path)
        for name, figure in pictures(result, Program(program, result.path), int(case) if int(case) >= 0 else None):
            file = Path(folder, f"{name}.{suffix}")
            file.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(file)
            print(file, flush=True)
        warn_of_older_pictures(result, Path(folder))
    except ResultError as error:
        print(f"szego: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"szego: {folder}: cannot write: {error.strerror}", file=sys.stderr)
        return 2
    return 0
