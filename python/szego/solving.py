"""Solves one case in this process."""

from __future__ import annotations

import os
import warnings
from typing import Any, Mapping

from .case import Case, case_of
from .errors import InputError, SolveError, SzegoWarning
from .solver_session import solver_in_turn, stop_if_exiting
from .study_values import plain_overrides, plain_value


def solve(study: str | os.PathLike[str] | Mapping[str, Any], /, **overrides: Any) -> Case:
    """Solves a study of one case, given as a file, as its text or as a dict with the same tables. It writes nothing.

    The keywords override as --set does; write `pipe={"data": 80}` for `pipe.data=80`. Data may be functions of
    z, x, y, t, nx, ny or side. Raises InputError for a bad study, and SolveError for a case that fails.
    """
    file: Any = study
    content = None
    if isinstance(study, Mapping):
        file, content = "", plain_value(study)
    elif isinstance(study, str) and "\n" in study:
        file, content = "<text>", study
    assignments = plain_overrides(overrides)
    with solver_in_turn() as solver:
        summary, attributes, arrays, is_bad_input = solver.solve(os.fsencode(file), content, assignments, stop_if_exiting)
    if is_bad_input:
        raise InputError(summary["message"])
    case = case_of(summary, attributes, arrays)
    for line in summary["warnings"].splitlines():
        warnings.warn(line, SzegoWarning, stacklevel=2)
    if summary["status"] != "ok":
        failure = SolveError(summary["message"])
        failure.case = case
        raise failure
    return case
