"""A conformal map that has been found, with the kernels that it gives."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .errors import InputError, ResultError, SzegoWarning
from .program import StoredCase

if TYPE_CHECKING:
    from ._field import Field
    from .case import Case

PREVERTEX = np.dtype([("boundary", object), ("z", complex), ("w", complex), ("angle", float), ("error", float)])
NODE = np.dtype([("t", float), ("z", complex), ("w", complex)])
CIRCLE = np.dtype([("boundary", object), ("centre", complex), ("radius", float)])


class ConformalMap:
    """w(z). Each function takes a complex point or an array of any shape, up to the boundary, and is NaN outside."""

    def __init__(self, case: Case) -> None:
        if not case.has_solution:
            raise ResultError(f"case {case.summary['case']} failed and has no solution: {case.summary['message']}")
        if not case.is_map:
            raise InputError("the case is no conformal map; its study has no [map]")
        self.case = case

    @property
    def summary(self) -> dict[str, Any]:
        return self.case.summary

    @property
    def onto(self) -> str:
        return str(self.case._attributes["onto"])

    def __call__(self, z: ArrayLike, *, snap: float = 0) -> Any:
        return self.case.f(z, snap=snap)

    def derivative(self, z: ArrayLike, *, snap: float = 0) -> Any:
        """dw/dz."""
        return np.conj(self.case.gradient(z, snap=snap))

    def inverse(self, w: ArrayLike) -> Any:
        """z(w). It warns where the map crowds, and is NaN where it can resolve nothing."""
        return self._inverse(w)[0]

    def inverse_derivative(self, w: ArrayLike) -> Any:
        """dz/dw."""
        return self._inverse(w)[1]

    @property
    def prevertices(self) -> np.recarray[Any, Any]:
        """The fields boundary, z, w, angle and error of each corner, in the order of the boundaries and their vertices."""
        columns = [self._array("vertex_" + name) for name in ("z", "w", "angle", "error")]
        return np.rec.fromarrays([self._names(self._array("vertex_boundary")), *columns], dtype=PREVERTEX)

    @property
    def circles(self) -> np.recarray[Any, Any]:
        """The fields boundary, centre and radius of each circle that bounds the image, in the order of the outlines."""
        walls = self._array("loop_boundary")[:len(self._array("image_radius"))]
        order = np.lexsort((self._array("loop_outline")[:len(walls)], walls))
        columns = [self._names(walls), self._array("image_centre"), self._array("image_radius")]
        return np.rec.fromarrays([column[order] for column in columns], dtype=CIRCLE)

    def correspondence(self, name: str | None = None) -> np.recarray[Any, Any]:
        """The fields t, z and w at the nodes of a boundary, by default the first."""
        name = next(iter(self.case.boundaries)) if name is None else name
        if name not in self.case.boundaries:
            raise InputError(f"there is no boundary '{name}'; choose from {', '.join(self.case.boundaries)}")
        nodes = np.concatenate(self.case.boundaries[name])
        return np.rec.fromarrays([nodes["t"], nodes["z"], nodes["f"]], dtype=NODE)

    def szego_kernel(self, z: ArrayLike, a: ArrayLike) -> Any:
        """S(z, a) by arc length, for a bounded domain. z and a broadcast."""
        if np.size(a) > np.size(z):
            return np.conj(self._for_each_pole(self._compiled.szego_kernel, a, z))
        return self._for_each_pole(self._compiled.szego_kernel, z, a)

    def ahlfors_map(self, z: ArrayLike, a: ArrayLike) -> Any:
        """The function with |f| ≤ 1 and the greatest f′(a). It covers the disc once for each boundary."""
        return self._for_each_pole(self._compiled.ahlfors_map, z, a)

    def green_function(self, z: ArrayLike, a: ArrayLike) -> Any:
        """-log|z - a| plus the harmonic function that makes it vanish on the boundary."""
        many, few = (a, z) if np.size(a) > np.size(z) else (z, a)
        return self._for_each_pole(self._compiled.green_function, many, few).real

    def harmonic_measure(self, z: ArrayLike, name: str) -> Any:
        """The harmonic function that is 1 on the boundary or the part of this name, and 0 on the rest."""
        points = np.asarray(z, dtype=complex)
        values = self._compiled.harmonic_measure(points.ravel(), name)
        self._warn_of_lost(np.isnan(values), points.ravel())
        return values.reshape(points.shape)[()]

    def __repr__(self) -> str:
        shown = ("centre", "conformal_radius", "logarithmic_capacity", "r", "modulus", "error_estimate")
        known = [name for name in shown if not np.isnan(self.summary.get(name, np.nan))]
        return f"ConformalMap(onto={self.onto!r}, " + ", ".join(f"{name}={self.summary[name]}" for name in known) + ")"

    def _array(self, name: str) -> Array:
        return self.case._arrays.get(name, np.empty(0))

    def _names(self, walls: Array) -> Array:
        return np.take(np.array(list(self.case.boundaries), dtype=object), walls.astype(int))

    @property
    def _compiled(self) -> Field:
        if isinstance(self.case._field, StoredCase):
            raise ResultError("the kernels need the package's compiled part, which pip install builds")
        return self.case._field

    def _inverse(self, w: ArrayLike) -> tuple[Any, Any]:
        points = np.asarray(w, dtype=complex)
        z, derivative, crowding = self.case._field.inverse(points.ravel())
        if crowding:
            warnings.warn(crowding, SzegoWarning, stacklevel=3)
        return z.reshape(points.shape)[()], derivative.reshape(points.shape)[()]

    def _for_each_pole(self, kernel: Callable[[Array, complex], Array], z: ArrayLike, a: ArrayLike) -> Any:
        points, poles = np.broadcast_arrays(np.asarray(z, dtype=complex), np.asarray(a, dtype=complex))
        values = np.full(points.shape, complex(np.nan, np.nan))
        for pole in np.unique(np.asarray(a, dtype=complex)):
            values[poles == pole] = kernel(points[poles == pole], pole)
        self._warn_of_lost(np.isnan(values).ravel(), points.ravel(), poles.ravel())
        return values[()]

    def _warn_of_lost(self, is_nan: Array, *points: Array) -> None:
        lost = np.all([np.isfinite(self(each[is_nan])) for each in points], axis=0)
        if lost.any():
            warnings.warn(f"NaN for {lost.sum()} of the points, such as z = {points[0][is_nan][lost][0]:.6g}: they lie at a "
                          "corner or a singularity, or the map crowds there and needs a centre nearer to them",
                          SzegoWarning, stacklevel=4)
