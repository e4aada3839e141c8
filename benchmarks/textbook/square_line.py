"""A baseline: the square coaxial line by Helsing's recursively compressed inverse preconditioning.

u is a double layer on both squares, plus a logarithm at the centre. It prints seconds, nodes, iterations and the capacity.
"""

from __future__ import annotations

import time

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

ORDER = 16
RATIO = 0.5
# Each corner has two coarse panels on either side, which reach to the middle of that side.
AT_CORNER = 4 * ORDER
SETTLED = 1e-15
MOST_LEVELS = 100


def gauss_rule() -> tuple[Reals, Reals]:
    """By Golub and Welsch."""
    k = np.arange(1, ORDER)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k**2 - 1), -1))
    return nodes, 2 * vectors[0]**2


NODES, WEIGHTS = gauss_rule()


def interpolation(points: Reals) -> Reals:
    """From the nodes to other points, by the barycentric formula."""
    terms = 1 / (points[:, None] - NODES) / np.prod(NODES[:, None] - NODES + np.eye(ORDER), axis=1)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


def panels(ends: Points) -> tuple[Points, Points]:
    """The nodes z and the weights dz of straight panels."""
    half = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + half * (1 + NODES)).ravel(), np.ravel(half * WEIGHTS).astype(complex)


def double_layer(z: Points, dz: Points) -> Reals:
    """Twice its principal value, with the domain on the left."""
    arms = z - z[:, None]
    np.fill_diagonal(arms, np.inf)
    return np.asarray((dz / arms).imag / np.pi)


def compressed_inverse(turn: complex) -> Reals:
    """R for a corner at which the direction is multiplied by `turn`. A wedge looks the same on every level."""
    z, dz = panels(np.array([-2, -1, -0.5, 0, 0.5 * turn, turn, 2 * turn]))
    system = np.eye(len(z)) + double_layer(z, dz)
    near, far = np.r_[ORDER:5 * ORDER], np.r_[:ORDER, 5 * ORDER:6 * ORDER]
    to_near, to_far, among_far = system[np.ix_(near, far)], system[np.ix_(far, near)], system[np.ix_(far, far)]

    halves = interpolation(np.r_[NODES - 1, NODES + 1] / 2)
    prolong = np.zeros((len(z), AT_CORNER))
    prolong[far, np.r_[:ORDER, 3 * ORDER:4 * ORDER]] = 1
    prolong[ORDER:5 * ORDER, ORDER:3 * ORDER] = np.kron(np.eye(2), halves)
    restrict = prolong.T * np.abs(dz) / np.tile(WEIGHTS / 2, 4)[:, None]

    inverse: Reals = np.linalg.inv(system[np.ix_(near, near)])
    for _ in range(MOST_LEVELS):
        # By the Schur complement, the last level's R need not be inverted.
        coupling, direct = inverse @ to_near, inverse @ prolong[near]
        on_far = np.linalg.solve(among_far - to_far @ coupling, prolong[far] - to_far @ direct)
        last, inverse = inverse, restrict[:, near] @ (direct - coupling @ on_far) + restrict[:, far] @ on_far
        if np.abs(inverse - last).max() < SETTLED * np.abs(inverse).max():
            break
    return inverse


def capacity() -> tuple[int, float]:
    """With the number of nodes."""
    # From the middle of a side, so that the nodes of each corner are consecutive.
    quarter = np.array([1, 1 + 0.5j, 1 + 1j, 0.5 + 1j])
    square = np.r_[quarter, 1j * quarter, -quarter, -1j * quarter, 1]
    z, dz = (np.concatenate(both) for both in zip(panels(square), panels(RATIO * square.conj())))
    size = len(z)
    on_core = np.arange(size) >= size // 2

    # The last row asks for a density of mean zero on the core, and the last column is the logarithm.
    system = np.zeros((size + 1, size + 1))
    system[:size, :size] = double_layer(z, dz)
    system[size, :size] = np.abs(dz) * on_core
    system[:size, size] = 2 * np.log(np.abs(z))
    inverses = compressed_inverse(1j), compressed_inverse(-1j)
    for first in range(0, size, AT_CORNER):
        corner = slice(first, first + AT_CORNER)
        system[corner, corner] = 0
        system[:, corner] = system[:, corner] @ inverses[int(on_core[first])]
    system[:size, :size] += np.eye(size)
    strength = np.linalg.solve(system, np.r_[2.0 * on_core, 0])[size]
    return size, float(-2 * np.pi * strength)


if __name__ == "__main__":
    start = time.perf_counter()
    nodes, value = capacity()
    print(time.perf_counter() - start, nodes, 0, value)
