"""pip installs the package without an index. Only the build without MPI starts from nothing, to save time."""

import math
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from support import BUILD, RING, ROOT, SANITIZED, python, ring_u, run, write

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not for installing")
USE = """
import szego
assert "venv" in szego.__file__
case = szego.load("out.h5").case(0)
szego.plot.save(szego.plot.field(case, points=40), "field.pdf")
print(case.u(-0.6))
try:
    print(szego.solve("study.toml").summary["flux"])
except szego.SolveError as error:
    print(error)
"""


def call(*words, **variables):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, env={**os.environ, **variables})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*words, **variables):
    call("venv/bin/python", "-m", "pip", *words, "--no-index", "--no-cache-dir", "--disable-pip-version-check", **variables)


def use_it():
    """Returns what solve gave. The program is out of reach."""
    u, solved = python(USE, "venv/bin/python", path="", env={"PATH": "/usr/bin:/bin"}).splitlines()
    assert float(u) == pytest.approx(ring_u(-0.6), abs=1e-13) and Path("field.pdf").exists()
    (package,) = Path("venv").glob("lib/*/site-packages/szego")
    assert (package / "py.typed").exists() and (package / "_field.pyi").exists()
    return solved, "".join(call("ldd", module) for module in package.glob("*.so"))


@pytest.fixture(autouse=True)
def environment(in_scratch_folder):
    call(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    run(RING)


def test_from_the_checkout_and_from_its_wheel():
    pip("install", ROOT, SZEGO_BUILD_DIR=str(BUILD))
    flux, libraries = use_it()
    assert float(flux) == pytest.approx(2 * math.pi, abs=1e-12) and "hdf5" not in libraries.split("libpetsc")[0]
    pip("wheel", "--no-deps", ROOT, SZEGO_BUILD_DIR=str(BUILD))
    pip("install", "--force-reinstall", "--no-deps", *Path().glob("szego-*.whl"))
    assert use_it()[0] == flux
    with zipfile.ZipFile(*Path().glob("szego-*.whl")) as wheel:
        assert b"Requires-Dist: h5py" in wheel.read(next(name for name in wheel.namelist() if name.endswith("METADATA")))


def test_an_editable_install_with_a_cmake_from_pip():
    (packages,) = Path("venv").glob("lib/*/site-packages")
    (packages / "cmake/data/bin").mkdir(parents=True)
    (packages / "cmake/data/bin/cmake").symlink_to(shutil.which("cmake"))
    Path(write("#!/bin/sh\necho 'No module named cmake' >&2; exit 1", "venv/bin/cmake")).chmod(0o755)
    pip("install", "-e", ROOT, SZEGO_BUILD_DIR=str(BUILD), PATH=f"{Path('venv/bin').absolute()}:{os.environ['PATH']}")
    source, flux = python("import szego; print(szego.case.__file__); print(szego.solve('study.toml').summary['flux'])",
                          "venv/bin/python", path="").splitlines()
    assert Path(source) == ROOT / "python/szego/case.py" and float(flux) == pytest.approx(2 * math.pi, abs=1e-12)


def test_a_kept_build_tree_is_never_packed_by_mistake():
    def complaint(checkout, **variables):
        done = subprocess.run([sys.executable, "-Bc", "import build_backend as b; b.build_wheel('.')"], capture_output=True,
                              text=True, env={**os.environ, "PYTHONPATH": f"{checkout}/python", **variables})
        assert done.returncode != 0 and not list(Path().glob("*.whl"))
        return done.stderr

    shutil.copytree(ROOT / "python", "other/python")
    shutil.copy(ROOT / "CMakeLists.txt", "other")
    assert f"builds the sources in {ROOT}" in complaint("other", SZEGO_BUILD_DIR=str(BUILD))
    assert "--unheard-of" in complaint(ROOT, SZEGO_BUILD_DIR=str(BUILD), CMAKE_ARGS="--unheard-of")


def test_from_a_git_url_on_a_machine_without_mpi():
    with tarfile.open(python("import build_backend as b; print(b.build_sdist('.'))", path=ROOT / "python").strip()) as sdist:
        sdist.extractall("unpacked")
    origin = Path(shutil.move(*Path("unpacked").iterdir(), "origin")).absolute()
    assert "Metadata-Version: 2.2" in (origin / "PKG-INFO").read_text()
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy the sources"]):
        call("git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words)
    pip("install", f"git+{origin.as_uri()}",
        CMAKE_ARGS="-DMPI_CXX_COMPILER=/nowhere -DMPI_SKIP_GUESSING=ON -DMPI_ASSUME_NO_BUILTIN_MPI=ON -DCMAKE_BUILD_TYPE=None")
    message, libraries = use_it()
    assert "Could NOT find MPI" in message and "fftw" in libraries and "mpi" not in libraries and "petsc" not in libraries
