"""Writes Python values as a study file has them."""

from __future__ import annotations

import json
import numbers
import os
import tempfile
import weakref
from functools import cached_property
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping

import numpy as np

from .case import Array
from .errors import InputError
from .wall_function import WallFunction


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def is_geometry(value: Any) -> bool:
    return hasattr(value, "__geo_interface__")


def _geojson(geometry: Any) -> str:
    """Only a geometry that says so is in degrees. NaN, which a table's properties may hold, is no JSON."""
    text = json.dumps(geometry.__geo_interface__, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item))
    is_in_degrees = getattr(getattr(geometry, "crs", None), "is_geographic", False)
    return json.dumps({**json.loads(text, parse_constant=lambda _: None), **({} if is_in_degrees else {"crs": None})})


class StudyText:
    def __init__(self) -> None:
        #: By the text that stands for each.
        self.functions: dict[str, Callable[..., Array]] = {}

    def document(self, study: Mapping[str, Any]) -> str:
        return "".join(self._entry(name, value, name) + "\n" for name, value in study.items() if value is not None)

    def overrides(self, values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
        """As for --set. A dict under a name goes on with the keys below it."""
        for name, value in values.items():
            if isinstance(value, Mapping) and not is_geometry(value):
                yield from self.overrides(value, f"{prefix}{name}.")
            else:
                yield f"{prefix}{name}={self._value(value, prefix + name)}"

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        """It holds the geometries for as long as this writer lives."""
        folder = tempfile.TemporaryDirectory(prefix="szego-")
        weakref.finalize(self, folder.cleanup)
        return folder

    def _entry(self, name: str, value: Any, key: str) -> str:
        name = "file" if name == "polygon" and is_geometry(value) else name
        return f"{_quoted(str(name))} = {self._value(value, key)}"

    def _value(self, value: Any, key: str) -> str:
        if is_geometry(value):
            file = Path(self._folder.name, f"geometry{len(os.listdir(self._folder.name))}.geojson")
            file.write_text(_geojson(value))
            value = file
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if isinstance(value, (str, os.PathLike)):
            return _quoted(os.fspath(value))
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, numbers.Complex):
            return _quoted(f"{float(value.real)!r}{float(value.imag):+}*i")
        if isinstance(value, Mapping):
            entries = (self._entry(name, item, f"{key}.{name}") for name, item in value.items() if item is not None)
            return "{" + ", ".join(entries) + "}"
        if callable(value):
            name = f"<function {len(self.functions)}>"
            self.functions[name] = WallFunction(value, key)
            return _quoted(name)
        if isinstance(value, Iterable) and not isinstance(value, (bytes, set, frozenset)):
            return "[" + ", ".join(self._value(item, key) for item in value) + "]"
        raise InputError(f"{key}: expected a number, a formula, a list or a function, but found {type(value).__name__}")
