"""A case that is stopped goes on from the mesh and the unknowns that it had kept."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import RING, boundary, command, evaluate, general, grid_of_circles, kill, refusal, run, table, wait_until, write

EAGER = {"SZEGO_KEEP_SECONDS": "0"}
SQUARE = 'rectangle = [0, "1 + i"]'
HOLES = (general(boundary("plate", SQUARE, data=None), boundary("holes", 'circles_file = "circles.csv"', data=None))
         + '[exact]\nf = "exp(3*z)"\n[solver]\ntolerance = 1e-10\n')


def kept():
    return sorted(Path("out.h5.parts").glob("kept-*"))


def has_unknowns(file):
    """Whether a solve had got anywhere. A row is a panel's span, and then its unknowns."""
    with h5py.File(file) as state:
        case = state["cases/000000"]
        return "table0" in case and case["header"][2] == 21 and case["table0"][:].reshape(-1, 21)[:, 5:].any()


def kill_when(condition, study, ranks):
    child = subprocess.Popen(command("run", write(study), "-o", "out.h5", ranks=ranks), stdout=subprocess.DEVNULL,
                             stderr=subprocess.DEVNULL, env={**os.environ, **EAGER})
    wait_until(lambda: child.poll() is not None or any(map(condition, kept())), "a kept state")
    kill(child)
    assert not Path("out.h5").exists()


def assert_holes_are_right():
    summary = table()
    assert summary["status"][0] == "ok" and summary["error"][0] < 1e-8
    assert evaluate([0.5 + 0.5j])["u"][0] == pytest.approx(np.exp(1.5 + 1.5j).real, abs=1e-9)
    assert not Path("out.h5.parts").exists()
    return summary


@pytest.mark.parametrize("before, after", [(2, 3), (1, 2), (2, 1)])
def test_a_killed_case_goes_on_from_where_it_was_on_other_ranks(before, after):
    grid_of_circles(44)
    kill_when(has_unknowns, HOLES, before)
    run(HOLES, ranks=after)
    summary = assert_holes_are_right()
    run(HOLES, result="whole.h5", ranks=2)
    assert "went on from where" in summary["warnings"][0] and summary["iterations"][0] < table("whole.h5")["iterations"][0] - 5


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2], lambda data: data[:99000] + b"?!" + data[99002:]])
def test_a_damaged_state_is_not_used(damage):
    grid_of_circles(44)
    kill_when(has_unknowns, HOLES, 2)
    (file,) = kept()
    file.write_bytes(damage(file.read_bytes()))
    assert "cannot go on from" in run(HOLES, ranks=2).stderr
    assert assert_holes_are_right()["warnings"][0] == ""


def test_loads_that_share_a_mesh_go_on_too():
    """By Keller's theorem, exchanging the two conductivities inverts the tensor and turns it."""
    grid_of_circles(20)

    def study(conductivity):
        return (general() + f'periods = [1, "i"]\n[[region]]\nname = "fibres"\ncircles_file = "circles.csv"\n'
                f"conductivity = {conductivity}\n[solver]\ndigits = 10\n")

    kill_when(has_unknowns, study(50), 2)
    run(study(50), ranks=3)
    run(study(0.02), result="dual.h5", ranks=2)
    one, dual = table(), table("dual.h5")
    assert "went on from where" in one["warnings"][0]
    determinant = one["conductivity_xx"] * one["conductivity_yy"] - one["conductivity_xy"]**2
    np.testing.assert_allclose(dual["conductivity_xx"], one["conductivity_xx"] / determinant, rtol=1e-9)


def test_the_search_for_a_rings_n_goes_on():
    def has_tried_many(file):
        with h5py.File(file) as state:
            return len(state["cases/000000/header"]) > 6

    study = RING.replace("exp(z) + log", "sqrt(1.00002 - z) + log").replace("N = 32", 'method = "conformal"\ntolerance = 1e-11')
    kill_when(has_tried_many, study, 1)
    run(study, ranks=2)
    summary = table()
    assert "went on from where" in summary["warnings"][0] and summary["error"][0] < 1e-10
    np.testing.assert_allclose(summary["flux"], 2 * np.pi, rtol=1e-10)


def test_a_state_that_cannot_be_written_does_not_fail_its_case():
    grid_of_circles(4)
    kill_when(lambda file: True, HOLES + "N = 20000\n", 1)
    (file,) = kept()
    file.unlink()
    (file / "in the way").mkdir(parents=True)
    assert "could not be kept" in run(HOLES + "N = 20000\n", env=EAGER).stderr
    assert_holes_are_right()


def test_a_bad_interval_is_refused(ranks):
    assert "SZEGO_KEEP_SECONDS" in refusal("run", write(RING), "-o", "out.h5", ranks=ranks, env={"SZEGO_KEEP_SECONDS": "soon"})
