"""Failing calls, rival runs and clean-ups that were cut short lose no work and hang no rank."""

import os
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import (BUILD, MPIEXEC, RING, assert_ring_sweep_is_right, command, fault, parts, refusal, run, sweep, szego, table,
                     wait_until, write)


def start(*flags, env=None):
    return subprocess.Popen(command("run", "study.toml", "-o", "out.h5", *flags), stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True, env={**os.environ, **(env or {})})


def test_a_part_that_cannot_be_read_just_now_is_kept():
    run(sweep(6), "--shard", "0/2")
    before = parts()
    for words in (["run", "study.toml", "-o", "out.h5"], ["merge", "out.h5"]):
        message = refusal(*words, env=fault("read"))
        assert "Input/output error" in message and "damaged" not in message
    assert "damaged" not in run(sweep(6), "--shard", "1/2", env=fault("read")).stderr
    assert set(before) < set(parts()) and "6 reused" in run(sweep(6)).stderr
    assert_ring_sweep_is_right(6)


def test_a_damaged_part_is_set_aside():
    run(sweep(6), "--shard", "0/2")
    (part,) = parts()
    part.write_bytes(b"damage")
    run(sweep(6))
    assert Path("out.h5.damaged", part.name).read_bytes() == b"damage" and not Path("out.h5.parts").exists()


@pytest.mark.parametrize("one, other", [(fault("flock"),) * 2, (fault("granted_flock"),) * 2, ({}, fault("other_host"))])
def test_without_a_common_lock_a_second_run_leaves_the_first_alone(one, other):
    write(sweep(2500))
    first = start(env=one)
    wait_until(parts, "a commit")
    first.send_signal(signal.SIGSTOP)
    try:
        szego("run", "study.toml", "-o", "out.h5", env=other)
    finally:
        first.send_signal(signal.SIGCONT)
    message = first.communicate()[1]
    assert first.returncode == 0, message
    assert_ring_sweep_is_right(2500)
    assert not Path("out.h5.parts").exists()


def test_without_flock_a_killed_run_is_still_cleared_up():
    write(sweep(2500))
    first = start(env=fault("flock"))
    wait_until(parts, "a commit")
    first.kill()
    first.communicate()
    szego("run", "study.toml", "-o", "out.h5", env=fault("flock"))
    assert not Path("out.h5.parts").exists()


def mark_of_a_killed_run():
    write(sweep(2500))
    first = start()
    wait_until(parts, "a commit")
    first.kill()
    first.communicate()
    (mark,) = Path("out.h5.parts").glob("writer-*")
    return mark


def test_a_run_on_another_host_lives_until_it_has_long_been_silent():
    mark = mark_of_a_killed_run()
    szego("run", "study.toml", "-o", "out.h5", env=fault("other_host"))
    assert_ring_sweep_is_right(2500)
    assert mark.exists() and parts()
    os.utime(mark, (time.time() - 400,) * 2)
    szego("run", "study.toml", "-o", "out.h5", env=fault("other_host"))
    assert not Path("out.h5.parts").exists()


def test_a_run_on_a_host_with_a_slow_clock_is_not_taken_for_dead():
    mark = mark_of_a_killed_run()
    os.utime(mark, (time.time() - 3600,) * 2)
    second = start(env=fault("other_host"))
    while second.poll() is None:
        os.utime(mark, (time.time() - 3600,) * 2)
        time.sleep(0.5)
    assert second.returncode == 0 and mark.exists() and parts(), second.communicate()[1]


def test_a_run_renews_its_mark():
    write(RING)
    os.mkdir("bin")
    Path(write("#!/bin/sh\nuntil [ -e go ]; do sleep 0.1; done; echo 7", "bin/sbatch")).chmod(0o755)
    waiting = subprocess.Popen(command("submit", "study.toml", "-o", "out.h5", "--array", 1),
                               env={**os.environ, "PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}"})
    try:
        wait_until(lambda: list(Path().glob("out.h5.jobs/*/merge.sh")), "the submission")
        (mark,) = Path("out.h5.parts").glob("writer-*")
        os.utime(mark, (0, 0))
        wait_until(lambda: mark.stat().st_mtime > 0, "a heartbeat")
    finally:
        write("", "go")
        waiting.wait()


@pytest.mark.parametrize("words", [["run", "study.toml", "-o", "out.h5"], ["merge", "out.h5"]])
def test_a_clean_up_that_was_cut_short_is_finished(words):
    run(sweep(4), "--shard", "0/1")
    shutil.copytree("out.h5.parts", "left", ignore=shutil.ignore_patterns("plan"))
    szego("merge", "out.h5")
    os.rename("left", "out.h5.parts")
    szego(*words)
    assert not Path("out.h5.parts").exists()
    assert_ring_sweep_is_right(4)


@pytest.mark.parametrize("envs", [({}, {}), (fault("flock"),) * 2, (fault("granted_flock"), fault("other_host"))])
def test_of_two_differently_edited_shards_one_study_can_finish(envs):
    write(sweep(400))
    shards = [start("--shard", f"{j}/2", "--set", f"N={32 + j}", env=envs[j]) for j in (0, 1)]
    messages = [shard.communicate()[1] for shard in shards]
    codes = [shard.returncode for shard in shards]
    assert sorted(codes) == [0, 2], messages
    assert "200 reused" in szego("run", "study.toml", "-o", "out.h5", "--set", f"N={32 + codes.index(0)}").stderr


def test_runs_without_mpiexec_start_side_by_side():
    write(RING)
    os.mkdir("scratch")
    # A file in the place of the folder that they would share stands for losing the race for it.
    decoy = write("", f"scratch/ompi.{os.uname().nodename.split('.')[0]}.{os.getuid()}")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda j: szego("run", "study.toml", "-o", f"{j}.h5", env={"TMPDIR": os.path.abspath("scratch")}),
                      range(16)))
    assert list(Path("scratch").iterdir()) == [Path(decoy)]


@pytest.mark.parametrize("call, rank, cause",
                         [("fftw", 0, "FFTW cannot plan"), ("petsc", 1, "PETSc"), ("memory", 1, "out of memory")])
def test_a_fault_on_one_rank_of_two_hangs_nobody(call, rank, cause):
    message = run(RING, ranks=2, env=fault(call, rank), status=1).stderr
    assert f"rank {rank} alone has failed" in message and cause in message


def test_a_fault_on_one_rank_hangs_nobody_while_panels_take_over_from_the_map():
    # The map gets no further than max_N, and only the panels then need PETSc's star forests.
    study = RING.replace("N = 32", "max_N = 32").replace("p*(exp(z)", "p*(1/(z - 1.3)")
    assert "panels" in run(study, status=1, result="both.h5").stderr
    assert "rank 1 alone has failed" in run(study, ranks=2, env=fault("star_forest", 1), status=1).stderr


def test_a_fault_on_both_ranks_fails_only_its_case():
    run(sweep(2), "--ranks-per-case", 2, ranks=2, env=fault("petsc"), status=1)
    assert list(table()["status"]) == ["failed"] * 2


def test_a_fault_on_one_rank_of_the_library_hangs_nobody():
    done = subprocess.run([MPIEXEC, "-n", "2", BUILD / "bin" / "distributed_tests", "--gtest_filter=Laplace.Capacitor*"],
                          capture_output=True, text=True, timeout=120, env={**os.environ, **fault("memory", 1)})
    assert done.returncode == 1 and "rank 1 alone has failed" in done.stderr


def test_a_long_case_shows_its_progress():
    write(RING.replace("r0 = 0.3", "r0 = 0.7499") + "precondition = false\nmax_iterations = 1e8\nK = 200000\n")
    child = start("--set", "N=200000")
    line = next(line for line in child.stderr if "after" in line)
    child.terminate()
    child.communicate()
    assert line.startswith("case 0, after") and "N = 200000, iteration" in line and "defect" in line
