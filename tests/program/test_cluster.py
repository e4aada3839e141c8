"""What differs on a cluster: MPI's transports and I/O, shared file systems, and memory."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import (MPIEXEC, RING, SZEGO, assert_ring_sweep_is_right, columns, evaluate, fault, run, sweep, szego, table,
                     wait_until, write)

TCP = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "tcp,self", "OMPI_MCA_btl_tcp_if_include": "lo"}
transports = pytest.mark.parametrize("env", [{**TCP, "OMPI_MCA_osc": "^sm,ucx,pt2pt"}, {**TCP, "OMPI_MCA_osc": "pt2pt"}],
                                     ids=["no-windows", "pt2pt"])
# Its coefficients are too many to gather, so the ranks write them by MPI-IO.
LARGE = RING.replace("p*(exp(z) + log(z - z0))", "1/(z - 1.0002)").replace("N = 32", "N = 200000")


def finished():
    done = subprocess.run([SZEGO, "table", "out.h5", "--csv", "--columns", "case"], capture_output=True, text=True)
    return max(0, done.stdout.count("\n") - 1)


@transports
def test_fail_fast_stops_every_group(env):
    run(sweep(2000).replace("(z - z0))", "(z - z0))/(p - 1)"), "--fail-fast", ranks=2, env=env, status=1)
    assert "failed" in table()["status"] and len(table()["status"]) < 500


@transports
def test_one_group_takes_the_work_of_another_that_is_busy(env):
    count = 3000
    rank = 'echo $$ >pid-${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec "$@"'
    job = subprocess.Popen([MPIEXEC, "-n", "2", "sh", "-c", rank, "sh", SZEGO, "run", write(sweep(count)), "-o", "out.h5"],
                           env={**os.environ, **env}, stdout=subprocess.DEVNULL)
    wait_until(lambda: any(Path().glob("out.h5.parts/claims-*/[0-9]*")), "a claim")
    first = int(Path("pid-0").read_text())
    os.kill(first, signal.SIGSTOP)
    try:
        wait_until(lambda: finished() > 0.8 * count, "the second rank to do most of the cases")
    finally:
        os.kill(first, signal.SIGCONT)
        assert job.wait(120) == 0
    assert_ring_sweep_is_right(count)


def test_only_the_first_pmix_rank_runs_a_command_that_reads():
    run(RING)
    assert [bool(szego("table", "out.h5", env={"PMIX_RANK": rank}).stdout) for rank in "01"] == [True, False]


@pytest.mark.parametrize("io", ["romio321", "ompio"])
@pytest.mark.parametrize("folder", ["12:30", "x" * 200 + "/" + "y" * 200], ids=["colon", "long"])
def test_a_large_case_is_written_under_any_path(io, folder):
    result = str(Path(folder, "a:b.h5").absolute())
    run(LARGE, "--ranks-per-case", 2, result=result, ranks=2, env={"OMPI_MCA_io": io})
    assert evaluate([0.99], result=result)["u"][0] == pytest.approx(1 / (0.99 - 1.0002), rel=1e-9)


def test_results_are_read_where_locks_are_refused():
    run(RING, env=fault("flock"))
    assert "field.png" in szego("plot", "out.h5", env={**fault("flock"), "HDF5_USE_FILE_LOCKING": "TRUE"}).stdout
    assert columns(szego("table", "out.h5", "--csv", env=fault("flock")).stdout)["flux"][0] == pytest.approx(2 * np.pi)


def test_an_automatic_n_that_outgrows_one_rank_gets_more():
    study = LARGE.replace("1.0002", "d").replace("N = 200000", 'method = "conformal"\ntolerance = 1e-10')
    study += "[sweep]\nd = [2, 3, 4, 1.00005]"
    memory = {"SZEGO_NODE_MEMORY": "0.35"}
    assert "memory" in run(study, "--ranks-per-case", 1, ranks=2, env=memory, status=1).stderr
    assert "starts again on 2 ranks" in run(study, result="again.h5", ranks=2, env=memory).stderr
    summary = table("again.h5")
    assert list(summary["ranks"]) == [1, 1, 1, 2] and summary["error"][3] < 1e-9 / 0.00005


def test_ranks_that_slurm_starts_without_a_rank_keep_their_networks():
    def chosen(tasks):
        variables = {"SLURM_STEP_NUM_TASKS": tasks, **fault("mpi_start")}
        return run(RING, env=variables, status=1).stderr

    assert chosen("1") == "pml ob1\n" and chosen("2") == "pml any\n"
