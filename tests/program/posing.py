"""General problems as dicts, solved in this process and compared with closed forms."""

import numpy as np
import pytest
from support import SANITIZED, run

import szego as module
from szego.study_text import StudyText

DISC = {"circle": {"radius": 1}}
BOX = {"rectangle": [0, 2 + 1j]}
GROUND = {"layer": {"below": 0}}
CELL = {"periods": [1, 1j]}


def wall(name, shape, data=0, condition="dirichlet", **more):
    return {"name": name, **shape, "condition": condition, **({} if condition == "floating" else {"data": data}), **more}


def region(name, shape, conductivity=None, **more):
    return {"name": name, **shape, "conductivity": conductivity, **more}


def circle(radius, centre=0):
    return {"circle": {"centre": centre, "radius": radius}}


def study(walls=(), regions=(), solver=None, **domain):
    return {"domain": {"kind": "general", **domain}, "boundary": walls or None, "region": regions or None, "solver": solver}


def solved(*parts, ranks=1, **more):
    if ranks == 1 and not SANITIZED:
        return module.solve(study(*parts, **more))
    run(StudyText().document(study(*parts, **more)), "--overwrite", ranks=ranks)
    return module.load("out.h5").case(0)


def expect(case, accuracy=1e-10, **columns):
    """Each column is near its value, and within ten times its own estimate."""
    for name, value in columns.items():
        found, size = case.summary[name], abs(value) or 1
        assert found == pytest.approx(value, rel=0, abs=0 if np.isinf(value) else accuracy * size), name
        if np.isfinite(value) and "error_estimate_" + name in case.summary:
            assert abs(found - value) <= 10 * case.summary["error_estimate_" + name] + 1e-14 * size, name


def expect_u(case, z, u, accuracy=1e-10):
    error = np.abs(case.u(np.array(z)) - u(np.array(z))).max()
    assert error <= accuracy and error <= 10 * case.summary["error_estimate"] + 1e-14


def ends_held(data=1, **more):
    return [wall("box", BOX, 0, "neumann"), wall("left", {"slit": [0, 1j]}), wall("right", {"slit": [2, 2 + 1j]}, data, **more)]
