"""Pictures of cases and sweeps. Each function takes matplotlib axes as `ax` and returns them."""

from __future__ import annotations

import itertools
import re
import sys
import warnings
from pathlib import Path

from . import pictures, program
from .case_plots import coefficients, domain, field, history, spectrum, stress
from .errors import InputError, ResultError
from .grouping import values_of
from .map_plots import grid
from .result import Result, load
from .sample_plots import histogram, scatter
from .style import fit_legends, save, use_house_style
from .sweep_plots import against, convergence, heat_map, singular_values, times
from .wall_plots import boundary, wall_flux

__all__ = ["against", "boundary", "coefficients", "convergence", "domain", "field", "grid", "heat_map", "histogram", "history",
           "save", "scatter", "singular_values", "spectrum", "stress", "times", "wall_flux"]
OUR_NAMES = re.compile(r"(convergence|time|singular-values|histogram|(map|against|solver-against|scatter|case\d+)-.+)"
                       r"\.(png|pdf|svg)")


def _warn_of_older_pictures(result: Result, folder: Path) -> None:
    """They may show a problem that the result no longer holds, but they may be in use, so they stay."""
    older = sorted(file.name for file in folder.iterdir()
                   if OUR_NAMES.fullmatch(file.name) and file.stat().st_mtime < result.path.stat().st_mtime)
    if older:
        print(f"warning: {folder} also holds pictures that are older than the result: {', '.join(older)}", file=sys.stderr)


def _chosen_pictures(result: Result, case: int, columns: str, series: str, with_titles: bool) -> pictures.Pictures:
    numbers = [int(number) for number in series.split(",") if number]
    if unknown := [number for number in numbers if number not in result["series"]]:
        raise InputError(f"--series: there is no series {unknown[0]}; they run from 0 to {result['series'].max()}")
    chosen = result.where(series=numbers) if numbers else result
    names = pictures.real_columns(result, [name.strip() for name in columns.split(",") if name])
    for name in names:
        values_of(result, name)
    return itertools.chain(pictures.of_case(result, case if case >= 0 else pictures.most_accurate(chosen), with_titles),
                           pictures.of_sweep(chosen, names))


def main(szego: str, path: str, folder: str, suffix: str, case: str, columns: str = "", series: str = "", size: str = "") -> int:
    """`szego plot`. A negative `case` asks for the most accurate one. Prints the files that it writes."""
    use_house_style(font_size=8 if size else 10)
    program.candidates.insert(0, szego)
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    width, _, height = size.partition("x")
    try:
        result = load(path)
        for name, figure in _chosen_pictures(result, int(case), columns, series, not size):
            file = Path(folder, f"{name}.{suffix}")
            file.parent.mkdir(parents=True, exist_ok=True)
            fit_legends(figure, (float(width), float(height)) if size else None)
            figure.savefig(file)
            print(file, flush=True)
        _warn_of_older_pictures(result, Path(folder))
    except (InputError, ResultError) as error:
        print(f"szego: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"szego: {folder}: cannot write: {error.strerror}", file=sys.stderr)
        return 2
    return 0
