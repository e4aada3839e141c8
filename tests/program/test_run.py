"""szego run and check on one study, and the file that they leave."""

import os
import pty
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import RING, columns, command, evaluate, refusal, ring_u, run, szego, table, write

BRANCH_POINT = """
[domain]
kind = "confocal"
gamma = 0.25
r = 0.75
[outer]
condition = "real"
[inner]
condition = "imag"
[exact]
f = "sqrt(1.0628 - z) + 1/z"
[solver]
N = 80000
"""


def test_data_go_to_standard_output_once(ranks):
    done = szego("run", write(RING + "[sweep]\nN = [8, 16]"), ranks=ranks)
    assert done.stdout.count("defect") == 1 and len(done.stdout.splitlines()) == 3
    assert done.stderr.count("2 ok, 0 failed") == 1 and "\r" not in done.stderr
    assert os.listdir("results") == ["study.h5"]


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    subprocess.run(command("run", write(RING)), stderr=theirs, stdout=subprocess.DEVNULL, check=True)
    assert b".] 0/1 cases" in os.read(ours, 4096)


@pytest.mark.parametrize("count, result", [(1, "out.h5"), (3, "out.h5"), (2, "at 12:30/out.h5")])
def test_every_rank_writes_its_slab_of_a_large_case(count, result):
    run(BRANCH_POINT, ranks=count, result=result)
    z = np.array([1.0625, 1.06 + 0.01j, -0.9, 0.8j])
    found = evaluate(z, result=result)
    np.testing.assert_allclose(found["u"] + 1j * found["v"], np.sqrt(1.0628 - z) + 1 / z, atol=1e-12)
    with h5py.File(result) as file:
        assert file["cases/000000/outer_coefficients"].size > 2**15 and file["summary/ranks"][0] == count


def test_the_file_reads_with_plain_h5py_and_describes_itself():
    run(RING + '[output]\nprobes = ["-0.6", "0.1 + 0.7i"]')
    with h5py.File("out.h5") as file:
        assert file.attrs["format_version"] == 1 and "kind = \"eccentric\"" in file.attrs["study"]
        assert all(file.attrs[name] for name in ("szego_version", "petsc_version", "host", "start_time"))
        probes = file["cases/000000/probes"][()]
        np.testing.assert_allclose(probes["f"].real, ring_u(probes["z"]), atol=1e-13)
        np.testing.assert_allclose(probes["gradient"], np.conj(np.exp(probes["z"]) + 1 / (probes["z"] - 0.25)), atol=1e-12)
        for side in ("outer", "inner"):
            boundary = file[f"cases/000000/{side}_boundary"][()]
            np.testing.assert_allclose([boundary["f"].real, boundary["data"]], [ring_u(boundary["z"])] * 2, atol=1e-13)
        datasets = []
        file.visititems(lambda _, item: datasets.append(item) if isinstance(item, h5py.Dataset) else None)
        assert all(dataset.attrs["description"] for dataset in datasets)
    assert "2 pi / log(1/r)" in subprocess.run(["h5dump", "out.h5"], capture_output=True, text=True, check=True).stdout


def test_the_stored_settings_are_a_study_of_the_same_case():
    run(RING + "[sweep]\np = [2, 3]")
    with h5py.File("out.h5") as file:
        run(file["cases/000001"].attrs["settings"], result="again.h5")
    assert table("again.h5")["id"][0] == table()["id"][1]


def test_petsc_options_and_named_stages(ranks):
    output = run(RING + "[sweep]\np = [1, 2]", "--", "-ksp_monitor", "-log_view", ranks=ranks).stdout
    assert all(text in output for text in ("KSP Residual norm", "Sampling", "Set-up", "LSQR", "Checking"))


def test_a_misspelt_petsc_option_is_warned_about(ranks):
    messages = run(RING, "--", "-ksp_monitr", "-ksp_converged_reason", ranks=ranks).stderr
    assert messages.count("warning") == 1 and "-ksp_monitr" in messages


def test_a_solve_that_does_not_converge_fails():
    run(RING, "--", "-ksp_max_it", "2", status=1)
    assert table()["status"][0] == "failed" and "did not converge" in table()["message"][0]


def test_a_small_k_is_warned_about_with_the_k_needed():
    alpha = 0.5 / (0.9725 + np.sqrt(0.9725**2 - 0.25))
    assert f"K >= {np.ceil(32 * (1 + alpha) / (1 - alpha)):.0f}" in run(RING, "--set", "basis=boundary", "--set", "K=N").stderr


def test_an_automatic_n_that_falls_short_keeps_its_best_solution():
    run(RING.replace("log(z - z0)", "1/(z - 1.001)"), "--set", "N=auto", "--set", "max_N=256", status=1)
    assert "cannot grow beyond 256" in table()["message"][0]
    assert "failed" in szego("eval", "out.h5", "--at", "-0.5").stderr


def test_a_case_that_cannot_fit_fails_up_front_with_the_ranks_it_needs(ranks):
    run(RING + "[sweep]\nN = [16, 1e8]", ranks=ranks, status=1, env={"SZEGO_NODE_MEMORY": "2"})
    assert list(table()["status"]) == ["ok", "failed"] and "it would need" in table()["message"][1]


def test_check_lists_sizes_and_solves_nothing():
    listed = columns(szego("check", write(RING + "[sweep]\nN = [16, 1e6]"), "--csv").stdout)
    assert list(listed["N"]) == [16, 1e6] and 3e8 < listed["memory"][1] < 1e9 and os.listdir() == ["study.toml"]
    run(RING, "--set", "N=16")
    assert all(listed[name][0] == table()[name][0] for name in ("id", "K", "rows", "columns"))
    assert 'basis = "conformal"' in szego("check", "study.toml", "--case", "0").stdout


def test_a_result_needs_neither_its_study_nor_its_tables():
    t = 2 * np.pi * np.arange(64) / 64
    np.savetxt("outer.txt", np.c_[2 * np.cos(t), 1.5 * np.sin(t)])
    np.savetxt("data.txt", np.c_[t, 3 * np.cos(t) * np.sin(t)])
    run('[domain]\nkind = "curves"\nouter_file = "outer.txt"\ninner = "0.5*exp(i*t)"\n'
        '[outer]\ncondition = "dirichlet"\ndata_file = "data.txt"\n[inner]\ncondition = "dirichlet"\ndata = "x*y"')
    for name in ("outer.txt", "data.txt", "study.toml"):
        Path(name).unlink()
    assert evaluate([1 + 0.7j])["u"][0] == pytest.approx(0.7, abs=1e-12)


def test_help_and_version():
    assert szego("--version", ranks=2).stdout.count("szego 1.") == 1
    for name in ("run", "check", "table", "rates", "eval", "plot", "status", "merge", "submit", "contours"):
        assert name in szego("--help").stdout and f"szego {name} [OPTIONS]" in szego(name, "--help").stdout
    assert "did you mean 'table'" in refusal("tabel")
