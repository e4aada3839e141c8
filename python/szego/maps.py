"""Finds the conformal map of a domain."""

from __future__ import annotations

import numbers
import os
import re
import warnings
from pathlib import Path
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .conformal import ConformalMap
from .errors import InputError, SzegoWarning
from .solving import solve
from .study_values import is_geometry

MAP_TABLE = re.compile(r"^\s*(\[\s*map\s*\]|map\s*\.\s*onto|map\s*=\s*\{)", re.M)


def _is_point(item: Any) -> bool:
    return isinstance(item, (numbers.Number, str))


def _study_of(domain: Any, onto: str) -> Any:
    """Vertices and drawings become a study. Anything else is one."""
    if isinstance(domain, (str, os.PathLike)):
        if "\n" in os.fspath(domain) or Path(domain).suffix.lower() == ".toml":
            return domain
        shapes = [{"file": domain}]
    elif is_geometry(domain):
        shapes = [{"file": domain}]
    elif isinstance(domain, Mapping):
        return domain
    else:
        items = list(domain) if np.iterable(domain) else []
        if not items:
            raise InputError("give the domain as a list of vertices, a list of such lists, the path of an outline, or a study")
        if _is_point(items[0]):
            items = [items]
        elif all(np.shape(item) == (2,) and np.isrealobj(item) for item in items):
            items = [[complex(*item) for item in items]]
        shapes = [{"slit" if len(vertices) == 2 else "polygon": vertices} for vertices in items]
    return {"domain": {"kind": "general", "unbounded": onto == "exterior"}, "boundary": shapes}


def _has_map_table(study: Any) -> bool:
    if isinstance(study, Mapping):
        return "map" in study
    try:
        return bool(MAP_TABLE.search(study if "\n" in os.fspath(study) else Path(study).read_text(errors="replace")))
    except OSError:
        return False  # solve says why


def conformal_map(domain: Any, /, onto: str | None = None, *, centre: complex | None = None, corners: ArrayLike | None = None,
                  **overrides: Any) -> ConformalMap:
    """Maps a domain onto the "disc", the "exterior" of one, an "annulus", a "rectangle" or "circles".

    The domain is a polygon's vertices, a list of polygons with the outer one first, the path of a table or a drawing, a
    geometry such as Shapely's, or a study as `solve` takes it. The map is onto the disc unless `onto` or the study says
    otherwise. Other keywords override as in `solve`.
    """
    study = _study_of(domain, onto or "disc")
    settings = {"onto": onto or (None if _has_map_table(study) else "disc"), "centre": centre, "corners": corners}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"with \[map\] the case is the map", SzegoWarning)
        return solve(study, **{f"map.{name}": value for name, value in settings.items() if value is not None}, **overrides).map
