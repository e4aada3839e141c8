"""Solving and evaluating in Python."""

import math
import os
import pickle
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from support import (MPIEXEC, RING, ROOT, SANITIZED, SQUARE_COAX, SZEGO, columns, python, refusal, ring_u, run, write)
from support import szego as program

import szego

pytestmark = pytest.mark.skipif(SANITIZED, reason="an ordinary Python cannot load sanitized modules")
both_methods = pytest.mark.parametrize("method", ["conformal", "panels"])
SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def ring(outer, inner=None, **solver):
    return {"domain": {"kind": "eccentric", "z0": 0.25, "r0": 0.3}, "solver": solver,
            "outer": {"condition": "dirichlet", "data": outer}, "inner": inner or {"condition": "dirichlet", "data": outer}}


@both_methods
@pytest.mark.filterwarnings("ignore:invalid value")
def test_values_keep_the_shape_of_their_points(method):
    case = szego.solve(write(RING), method=method, N="auto", p=2)
    z = np.array([[-0.6, 0.9j, 1], [0.25, 2, np.nan]]).T
    exact = np.where([[1, 0]] * 3, z, np.nan)
    np.testing.assert_allclose(case.u(z), ring_u(exact, 2), atol=1e-11)
    np.testing.assert_allclose(case.gradient(z), 2 * np.conj(np.exp(exact) + (exact - 0.25)**-1.0), atol=1e-9)
    assert isinstance(case.u(-0.6), float) and isinstance(case.f(-0.6), complex) and case.u([]).shape == (0,)
    assert case.u(1 + 1e-7, snap=1e-6) == pytest.approx(ring_u(1, 2), abs=1e-11)
    assert pickle.loads(pickle.dumps(case)).u(-0.6) == case.u(-0.6) and os.listdir() == ["study.toml"]


@both_methods
def test_solve_gives_what_the_program_stores(method):
    run(RING, "--set", f"method={method}", "--set", "N=auto", "--set", "z0=0.1 - 0.2i")
    stored, solved = szego.load("out.h5").case(0), szego.solve(Path("study.toml"), method=method, N="auto", z0=0.1 - 0.2j)
    assert list(stored.summary) == list(solved.summary) and stored.settings == solved.settings
    for name in ("id", "N", "flux", "defect", "energy"):
        assert stored.summary[name] == solved.summary[name]
    assert szego.solve(stored.settings).summary["id"] == stored.summary["id"]
    assert stored.f(0.7j) == solved.f(0.7j) and np.array_equal(stored.outer_boundary, solved.outer_boundary)


def test_a_case_too_large_to_gather():
    case = szego.solve(ring("re(1/(z - 1.0002))", N=200000))
    assert len(case.outer_coefficients) > 65536 and case.u(0.99) == pytest.approx(1 / (0.99 - 1.0002), rel=1e-9)


def test_a_dict_with_arrays_and_nested_overrides():
    study = {"domain": {"kind": "general"},
             "boundary": [{"name": "shield", "polygon": SQUARE, "condition": "dirichlet", "data": np.float32(0)},
                          {"name": "core", "polygon": 0.3 * SQUARE, "condition": "dirichlet", "data": 1}]}
    case = szego.solve(study, core={"polygon": SQUARE / 2}, **{"core.data": 2})
    assert case.summary["flux_core"] == pytest.approx(2 * SQUARE_COAX, rel=1e-12)


@both_methods
@pytest.mark.parametrize("data", [
    ring_u, np.vectorize(lambda y, x: ring_u(x + 1j * y)),
    lambda x, y: math.exp(x) * math.cos(y) + math.log(math.hypot(x - 0.25, y)),
    lambda z: np.exp(z).real + np.log(np.linalg.norm([z.real - 0.25, z.imag]))], ids=["arrays", "wrapped", "scalars", "reduces"])
def test_data_may_be_functions(method, data):
    def slope(z, *, nx, ny):
        return ((np.exp(z) + 1 / (z - 0.25)) * (nx + 1j * ny)).real

    case = szego.solve(ring(data, {"condition": "neumann", "data": slope}), method=method)
    assert case.u(-0.6j) == pytest.approx(ring_u(-0.6j), abs=1e-11) and case.summary["id"] == ""
    assert "Python function" in refusal("run", write(case.settings))


def test_a_function_may_jump_and_choose_a_part():
    disc = {"name": "rim", "circle": {"radius": 1}, "condition": "dirichlet", "data": lambda t: 1 if t < 1 else 0}
    assert szego.solve({"domain": {"kind": "general"}, "boundary": [disc]}).u(0) == pytest.approx(1 / (2 * np.pi), abs=1e-11)
    disc |= {"data": 0, "part": [{"where": lambda y: y > 0.5, "condition": "dirichlet", "data": lambda: 3}]}
    assert szego.solve({"domain": {"kind": "general"}, "boundary": [disc]}).u(0) == pytest.approx(1, abs=1e-11)


@both_methods
def test_an_exception_in_a_function_comes_back_as_it_is(method):
    with pytest.raises(ZeroDivisionError):
        szego.solve(ring(lambda z: 1 / 0), method=method)
    with pytest.raises(szego.SolveError, match="cannot call solve"):
        szego.solve(ring(lambda z: szego.solve(ring(1)).u(z)), method=method)
    assert szego.solve(ring(1), method=method).u(-0.6) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("study, message", [
    (ring("sin(q)"), "^outer.data: .*'q'"), (ring(lambda z: z), "^outer.data: .*real"), (ring(lambda z: None), "return a number"),
    (ring(lambda a, b: 0), "argument 'a'"), (ring(math.nan), "not finite"), (ring(object()), "^outer.data: expected"),
    (ring(lambda theta: 0), "not clear"), (ring(CubicSpline([0, 7], [0, 1])), "not clear"),
    (ring(1, N=lambda: 3), "data, a, b, where and"), ({**ring(1), "sweep": {"N": [8, 16]}}, "sweeps solver.N"),
    ("missing.toml", "^missing.toml: ")])
def test_bad_input_is_named(study, message):
    with pytest.raises(szego.InputError, match=message):
        szego.solve(study)


def test_errors_have_the_programs_words():
    with pytest.raises(szego.InputError) as caught:
        szego.solve(write(RING), r0=0.9)
    assert "szego: " + str(caught.value) == refusal("run", "study.toml", "--set", "r0=0.9")
    with pytest.raises(szego.SolveError, match="beyond 64") as caught:
        szego.solve(ring("re(1/(z - 1.01))", max_N=64, method="conformal"))
    with pytest.warns(szego.SzegoWarning, match="failed"):
        assert np.isfinite(caught.value.case.u(-0.6))
    with pytest.warns(szego.SzegoWarning, match="outside the domain"):
        szego.solve("study.toml", probes=[5])


@both_methods
def test_ctrl_c_stops_a_solve(method):
    calls = []

    def slow_to_converge(z):
        calls.append(len(z))
        if len(calls) == 1:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        return (1 / (z - 1.00001)).real + np.sin(3000 * z.real)

    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        szego.solve(ring(slow_to_converge), method=method)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    with pytest.raises(KeyboardInterrupt) as caught:
        szego.solve(ring("re(1/(z - 1.00001)) + sin(3000*x)"), method=method)
    signal.signal(signal.SIGVTALRM, before)
    assert caught.traceback[-1].name == "solve" and szego.solve(ring(2)).u(0.9) == pytest.approx(2)


def test_threads_take_turns():
    with ThreadPoolExecutor(3) as pool:
        values = list(pool.map(lambda p: szego.solve(ring(lambda z: ring_u(z, p))).u(-0.6), range(1, 10)))
    np.testing.assert_allclose(values, ring_u(-0.6, np.arange(1, 10)), rtol=1e-11)


def test_the_process_can_still_fork_and_start_mpi():
    write(RING)
    assert python(f"""
import multiprocessing, subprocess, szego
def flux(p):
    return round(szego.solve("study.toml", p=p).summary["flux"], 6)
flux(1)
subprocess.run(["{MPIEXEC}", "-n", "2", "{SZEGO}", "run", "study.toml"], check=True, capture_output=True)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(flux, [1, 2]), szego.load("results/study.h5")["status"])
""", env={"TMPDIR": os.getcwd()}) == "[6.283185, 12.566371] ['ok']\n"
    assert not list(Path().glob("szego-*"))


@pytest.mark.parametrize("name", ["version-1", "version-1-tables", "version-2"])
def test_every_stored_case_of_every_format_evaluates_as_in_the_program(name):
    result = szego.load(shutil.copy(ROOT / f"tests/program/formats/{name}.h5", "out.h5"))
    for number in np.flatnonzero(result.ok):
        grid = columns(program("eval", "out.h5", "--case", number, "--grid", "7x7").stdout)
        assert np.isfinite(grid["u"]).sum() > 4
        np.testing.assert_array_equal(result.case(number).u(grid["x"] + 1j * grid["y"]), grid["u"])


def test_a_result_that_was_replaced_is_not_mixed_with_its_old_summary():
    run(RING)
    result = szego.load("out.h5")
    run(RING, "--set", "p=2", "--overwrite")
    with pytest.raises(szego.ResultError, match="changed"):
        result.case(0)


def test_without_its_compiled_part_the_package_asks_the_program():
    run(RING + "[sweep]\nN = [4, 8, 12, 32]")
    lines = python("""
import szego
result = szego.load("out.h5")
case = result.case(3)
print(*case.u([-0.6, 7, float("nan")]), case.boundary("outer").weight.sum(), result.rates()[0].rate)
szego.plot.field(case, points=50)
try:
    szego.solve("study.toml")
except szego.SolveError as error:
    print(error)
""", path=ROOT / "python").splitlines()
    rate = szego.load("out.h5").rates()[0].rate
    np.testing.assert_allclose(np.array(lines[0].split(), float), [ring_u(-0.6), np.nan, np.nan, 2 * np.pi, rate], rtol=1e-12)
    assert "PETSc" in lines[1]
