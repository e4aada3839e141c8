"""A Python function as the data on a boundary."""

from __future__ import annotations

import inspect
from functools import partial
from typing import Any, Callable

import numpy as np

from .arrays import Array
from .errors import InputError

VARIABLES = ("z", "x", "y", "t", "nx", "ny", "side")
ANGLE_NAMES = ("theta", "th", "phi", "angle", "ang", "θ", "φ", "s")


def _parameters(function: Callable[..., Any], key: str) -> list[inspect.Parameter]:
    """Those without a default, which must be named like a formula's variables. No parameter stands for a lone z."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    needed = [p for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if len(needed) == 1:
        name = needed[0].name
        # Splines and the like call their argument x, whatever it stands for.
        is_borrowed = not (inspect.isfunction(function) or inspect.ismethod(function) or isinstance(function, partial))
        if name.lower() in ANGLE_NAMES or (name == "x" and is_borrowed):
            raise InputError(f"{key}: it is not clear what the function's argument '{name}' stands for; "
                             "say so with its name, as in lambda t: function(t) or lambda z: function(z)")
        if name not in VARIABLES:
            return []
    if unknown := [p.name for p in needed if p.name not in VARIABLES]:
        raise InputError(f"{key}: the function's argument '{unknown[0]}' is none of {', '.join(VARIABLES)}")
    return needed


class WallFunction:
    """Calls a function on whole arrays if that gives what it gives point by point."""

    def __init__(self, function: Callable[..., Any], key: str) -> None:
        self._function = function
        self._key = key
        named = function.pyfunc if isinstance(function, np.vectorize) else function
        self._parameters = _parameters(named, key)
        self._is_constant = _takes_nothing(named)
        self._takes_arrays = True

    def __call__(self, z: Array, normal: Array, t: Array, side: Array) -> Array:
        variables = dict(zip(VARIABLES, (z, z.real, z.imag, t, normal.real, normal.imag, side)))
        if self._takes_arrays and (values := self._on_arrays(variables)) is not None:
            return values
        self._takes_arrays = False
        return np.array([self._at(variables, j) for j in range(len(z))])

    def _call(self, value_of: Callable[[str], Any]) -> Any:
        if not self._parameters:
            return self._function() if self._is_constant else self._function(value_of("z"))
        return self._function(*(value_of(p.name) for p in self._parameters if p.kind != p.KEYWORD_ONLY),
                              **{p.name: value_of(p.name) for p in self._parameters if p.kind == p.KEYWORD_ONLY})

    def _at(self, variables: dict[str, Array], j: int) -> complex:
        value = self._call(lambda name: variables[name][j].item())
        if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biufc":
            raise InputError(f"{self._key}: the function must return a number, but gave {value!r}")
        return complex(value)

    def _on_arrays(self, variables: dict[str, Array]) -> Array | None:
        try:
            values = np.asarray(self._call(lambda name: variables[name].copy()), dtype=complex)
        except Exception:  # a true fault shows again at a single point
            return None
        if values.shape != variables["z"].shape:
            return None
        try:
            last = self._call(lambda name: variables[name][-1:].copy())
        except Exception:
            return None
        return values if np.allclose(last, values[-1], rtol=1e-9, atol=1e-9 * np.abs(values).max(), equal_nan=True) else None


def _takes_nothing(function: Callable[..., Any]) -> bool:
    try:
        return not inspect.signature(function).parameters
    except ValueError:
        return False
