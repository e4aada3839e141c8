"""Modules that were built beside one NumPy give right values under another."""

import shutil
import subprocess
import sys

import numpy
import pytest
from support import RING, SANITIZED, python, write

CONDA = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
USE = """
import numpy as np, szego
assert np.__version__.startswith("2.")
exact = lambda z: np.exp(z) + np.log(z - 0.25)
z = np.array([-0.5, 0.9j, 0.6, 0.8 - 0.1j])
for method in ("conformal", "panels"):
    case = szego.solve("study.toml", method=method, N="auto", inner={"data": lambda x, y: exact(x + 1j * y).real})
    np.testing.assert_allclose(case.u(z[::-1]), exact(z[::-1]).real, atol=1e-11)
    wall = case.boundary("inner")
    np.testing.assert_allclose(wall.un, ((np.exp(wall.z) + 1 / (wall.z - 0.25)) * wall.normal).real, atol=1e-8)
    np.testing.assert_allclose(np.abs(case.outer_boundary["z"]), 1)
print("right")
"""


@pytest.mark.skipif(numpy.__version__ >= "2", reason="all the other tests run under NumPy 2")
@pytest.mark.skipif(CONDA is None or SANITIZED, reason="cannot install NumPy 2 without conda")
def test_conda_forges_numpy():
    version = f"python={sys.version_info.major}.{sys.version_info.minor}"
    subprocess.run([CONDA, "create", "-qy", "-p", "./env", "--override-channels", "-c", "conda-forge",
                    version, "numpy=2", "h5py"],
                   check=True, capture_output=True)
    write(RING)
    assert python(USE, "env/bin/python") == "right\n"
