"""Lets pip build the package with CMake (PEP 517).

It needs nothing from an index where the machine has CMake and pybind11, so it works on a cluster without a network. Where
the solver's libraries are missing, it builds the rest and records why. CMAKE_ARGS adds options, and SZEGO_BUILD_DIR names a
build tree to keep or to reuse.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VERSION = re.findall(r"project\(szego VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
SOURCES = ("CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "cmake", "docs", "include", "python", "src",
           "tests/program/reference/README.md")
INFO = f"szego-{VERSION}.dist-info"


def _has_unlisted_h5py() -> bool:
    """Debian lists its h5py under another name, so pip would look for a second one."""
    test = "import h5py, importlib.metadata as m; assert 'h5py' not in [d.metadata['Name'] for d in m.distributions()]"
    return subprocess.run([sys.executable, "-I", "-c", test], capture_output=True).returncode == 0


def _metadata(needs_h5py: bool) -> bytes:
    return f"""\
Metadata-Version: 2.1
Name: szego
Version: {VERSION}
Summary: Schwarz and Laplace problems on plane domains by the unified transform method
License: BSD-3-Clause
Classifier: Typing :: Typed
Requires-Python: >=3.9
Requires-Dist: numpy
Requires-Dist: matplotlib>=3.6
{"Requires-Dist: h5py>=3" * needs_h5py}
""".encode()


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    Path(metadata_directory, INFO).mkdir()
    Path(metadata_directory, INFO, "METADATA").write_bytes(_metadata(not _has_unlisted_h5py()))
    return INFO


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    if shutil.which("cmake") is None:
        return ["cmake>=3.22", "pybind11>=2.10"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.22)\nproject(probe CXX)\nset(PYBIND11_NOPYTHON ON)\n"
            "find_package(pybind11 2.10 CONFIG REQUIRED)\n")
        return [] if subprocess.run(["cmake", "."], cwd=folder, capture_output=True).returncode == 0 else ["pybind11>=2.10"]


def _configure(build: Path, with_solver: bool) -> str:
    """Returns CMake's complaint, if it has one."""
    done = subprocess.run(
        ["cmake", "-S", str(ROOT), "-B", str(build), f"-DPython_EXECUTABLE={sys.executable}", "-DSZEGO_BUILD_PROGRAM=OFF",
         f"-DSZEGO_BUILD_SOLVER={with_solver}", *shlex.split(os.environ.get("CMAKE_ARGS", ""))], capture_output=True, text=True)
    return "" if done.returncode == 0 else done.stderr or "cmake failed"


def _compile(build: Path, prefix: Path) -> Path:
    """Returns the folder of the finished package."""
    is_configured = (build / "python" / "cmake_install.cmake").exists()
    why_no_solver = "" if is_configured else _configure(build, True)
    if why_no_solver and (complaint := _configure(build, False)):
        sys.exit(f"{complaint}\nszego needs a C++20 compiler, fmt, FFTW, LAPACK, Boost.Math and xxHash; see docs/python.md")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(os.cpu_count() or 1, 8)))
    subprocess.run(["cmake", "--build", build, "--parallel", jobs, "--target", "szego_python"], check=True)
    subprocess.run(["cmake", "--install", build, "--prefix", prefix, "--component", "python", "--strip"], check=True)
    package = next(prefix.rglob("__init__.py")).parent
    if not (package / f"_field{sysconfig.get_config_var('EXT_SUFFIX')}").exists():
        sys.exit(f"{build} was configured for another Python than {sys.executable}")
    if why_no_solver:
        first_error = why_no_solver[why_no_solver.find("CMake Error"):].split("Call Stack")[0]
        (package / "without-solver.txt").write_text(" ".join(first_error.split("\n", 1)[-1].split()))
    return package


def _tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def _record(name: str, data: bytes) -> str:
    return f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b'=').decode()},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        package = _compile(Path(os.environ.get("SZEGO_BUILD_DIR", Path(scratch, "build"))).absolute(), Path(scratch, "prefix"))
        files = {f"szego/{file.name}": file.read_bytes() for file in sorted(package.iterdir())}
    files[f"{INFO}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{INFO}/METADATA"] = _metadata(not _has_unlisted_h5py())
    files[f"{INFO}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: szego\nRoot-Is-Purelib: false\nTag: {_tag()}\n".encode()
    files[f"{INFO}/RECORD"] = ("".join(_record(*item) for item in files.items()) + f"{INFO}/RECORD,,\n").encode()
    wheel = f"szego-{VERSION}-{_tag()}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    top = f"szego-{VERSION}"
    with tarfile.open(Path(sdist_directory, f"{top}.tar.gz"), "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{top}/{name}", filter=lambda entry: None if "__pycache__" in entry.name else entry)
        entry = tarfile.TarInfo(f"{top}/PKG-INFO")
        entry.size = len(_metadata(True))
        archive.addfile(entry, io.BytesIO(_metadata(True)))
    return f"{top}.tar.gz"
