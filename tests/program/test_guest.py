"""The Python package lives beside threads, pools, mpi4py and petsc4py."""

import importlib.util
import math
import os
from pathlib import Path

import pytest
from support import MPIEXEC, PACKAGE, RING, SANITIZED, python, write

pytestmark = pytest.mark.skipif(SANITIZED, reason="an ordinary Python cannot load sanitized modules")
START = """
import szego
def flux(p=1):
    return szego.solve("study.toml", p=p).summary["flux"]
def solve_at_length():
    while True:
        szego.solve("study.toml", method="panels", N="auto", outer={"data": "re(1/(z - 1.00001)) + sin(3000*x)"})
"""


@pytest.fixture(autouse=True)
def study(in_scratch_folder):
    write(RING)


@pytest.fixture
def petsc4py():
    """Debian's is found through PETSC_DIR."""
    found = Path("/usr/lib/petscdir").glob("petsc*/*-real/lib/python3/dist-packages")
    return PACKAGE if importlib.util.find_spec("petsc4py") else f"{PACKAGE}:{max(found)}"


def assert_is_the_flux(text):
    assert float(text) == pytest.approx(2 * math.pi, abs=1e-12)


@pytest.mark.parametrize("first", ["from mpi4py import MPI", "flux()"])
def test_the_host_may_finalise_mpi(first):
    value, message = python(START + f"""
{first}
from mpi4py import MPI
print(flux())
MPI.File.Open(MPI.COMM_WORLD, "data", MPI.MODE_CREATE | MPI.MODE_WRONLY).Close()
MPI.Finalize()
try:
    flux()
except szego.SolveError as error:
    print(error)
""").splitlines()
    assert_is_the_flux(value)
    assert "finalised" in message


def test_ranks_of_mpi4py_solve_their_own_cases():
    write(START + "from mpi4py import MPI\nworld = MPI.COMM_WORLD\ntotal = world.reduce(flux(world.rank + 1))\n"
          "if world.rank == 0:\n    print(total / 3)", "ranks.py")
    assert_is_the_flux(python(f"import subprocess, sys; subprocess.run([{MPIEXEC!r}, '-n', '2', sys.executable, 'ranks.py'], "
                              "check=True)"))


def test_petsc4py_keeps_its_options_and_its_errors(petsc4py):
    value, message = python(START + """
from petsc4py import PETSc
options = PETSc.Options()
options["ksp_type"], options["pc_type"], options["ksp_max_it"], options["svd_type"] = "cg", "jacobi", 0, "unheard_of"
print(szego.solve("study.toml", guess=False, singular_values=True).summary["flux"])
try:
    PETSc.KSP().create().setType("unheard_of")
except PETSc.Error as error:
    print(repr(str(error)))
""", path=petsc4py).splitlines()[:2]  # a newer PETSc goes on to list the unused options
    assert_is_the_flux(value)
    assert "unheard_of" in message


def test_petsc_options_reach_the_solver_with_and_without_petsc4py(petsc4py):
    solve = "szego.solve('study.toml', guess=False)"
    assert "Residual norm" in python(START + solve, env={"PETSC_OPTIONS": "-ksp_monitor"})
    assert "Residual norm" in python(START + "from petsc4py import PETSc\nPETSc.Options()['szego_ksp_monitor'] = None\n" + solve,
                                     path=petsc4py)


def test_the_workers_of_a_pool_leave_no_folder():
    os.mkdir("scratch")
    assert_is_the_flux(python(START + """
import multiprocessing
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(flux, [1, 2, 3, 4])[0])
""", env={"TMPDIR": os.path.abspath("scratch")}))
    assert not os.listdir("scratch")


def test_other_threads_run_during_a_solve():
    # With this interval a thread keeps the interpreter's lock until it gives it up itself.
    assert python(START + """
import sys, threading, time
case = szego.solve("study.toml")
sys.setswitchinterval(1000)
worker = threading.Thread(target=solve_at_length, daemon=True)
worker.start()
while sys._current_frames()[worker.ident].f_code.co_name != "solve":
    time.sleep(0.01)
print(abs(case.u(-0.6) - case.u([-0.6, 0.9])[0]) < 1e-13, worker.is_alive())
""") == "True True\n"


def test_a_fork_waits_for_another_threads_solve():
    assert_is_the_flux(python(START + """
import os, threading, time
has_begun = threading.Event()
def data(z):
    if not has_begun.is_set():
        has_begun.set()
        time.sleep(0.5)
    return z.real
threading.Thread(target=lambda: szego.solve("study.toml", outer={"data": data})).start()
has_begun.wait()
if os.fork() == 0:
    print(flux(), flush=True)
    os._exit(0)
os.wait()
"""))
