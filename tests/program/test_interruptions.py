"""Kills, signals, damage, full disks and rival runs."""

import os
import random
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (RING, assert_ring_sweep_is_right, command, kill, parts, ranks_of, refusal, run, sweep, szego, table,
                     wait_until, write)


def start(ranks):
    return subprocess.Popen(command("run", "study.toml", "-o", "out.h5", ranks=ranks), stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True)


def stored():
    done = subprocess.run(command("status", "out.h5"), capture_output=True, text=True)
    assert done.returncode == 0 and "damaged" not in done.stdout or "no such result" in done.stderr, done
    return int(re.search(r"(\d+) ok", done.stdout)[1]) if done.returncode == 0 else 0


def test_twenty_kills_at_random_moments_lose_no_committed_case():
    choose = random.Random(20260131)
    count = held = 0
    for _ in range(20):
        # The study grows, so that the kills keep meeting work, commits and merges.
        count = max(count, held + choose.choice([40, 300, 700]))
        write(sweep(count))
        child = start(choose.choice([1, 2]))
        child.stderr.readline()
        time.sleep(choose.uniform(0, 1.6))
        if child.poll() is None:
            kill(child)
        assert stored() >= held
        held = stored()
    assert held > 0
    run(sweep(count), ranks=2)
    assert_ring_sweep_is_right(count)
    with h5py.File("out.h5") as file:
        logs = [file[f"cases/{case:06}"].attrs["log_coefficient"] for case in range(count)]
    np.testing.assert_allclose(logs, np.arange(1, count + 1), rtol=1e-13)
    assert not os.path.exists("out.h5.parts")


@pytest.mark.parametrize("number, count", [(signal.SIGUSR1, 1), (signal.SIGTERM, 1), (signal.SIGUSR1, 2)])
def test_a_signal_stops_cleanly_and_the_same_command_goes_on(number, count):
    write(sweep(2500))
    child = start(count)
    wait_until(parts, "a commit")
    child.send_signal(number)
    assert "stopped by a signal" in child.communicate()[1] and child.returncode == 75
    held = stored()
    assert 0 < held < 2500 and len(table()["case"]) == held
    assert f"{held} reused" in run(sweep(2500), ranks=2).stderr
    assert_ring_sweep_is_right(2500)


def test_a_signal_to_one_rank_stops_a_long_case():
    write(RING.replace("r0 = 0.3", "r0 = 0.7499") + "precondition = false\nmax_iterations = 1e8\nK = 200000\n")
    child = subprocess.Popen(command("run", "study.toml", "--set", "N=200000", "--", "-ksp_monitor", ranks=2),
                             stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    child.stdout.readline()
    os.kill(ranks_of(child)[-1], signal.SIGTERM)
    child.communicate()
    assert child.returncode == 75


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2], lambda data: data[:9000] + b"?!" + data[9002:]])
def test_a_damaged_part_is_reported_and_recomputed(damage):
    run(sweep(6), "--shard", "0/2")
    (part,) = parts()
    part.write_bytes(damage(part.read_bytes()))
    assert "damaged" in szego("status", "out.h5").stdout
    assert "damaged" in run(sweep(6)).stderr
    assert_ring_sweep_is_right(6)


def test_a_full_disk_is_a_clear_error_that_leaves_earlier_results_whole(ranks):
    run(sweep(3))
    before = Path("out.h5").read_bytes()
    # Open MPI's own files are large, so the limit must be too.
    message = run(sweep(1500), ranks=ranks, file_size=12 << 20, status=2).stderr
    assert "cannot write" in message and "HDF5-DIAG" not in message
    assert Path("out.h5").read_bytes() == before
    run(sweep(1500), ranks=2)
    assert_ring_sweep_is_right(1500)


def test_an_unwritable_folder_is_a_clear_error(ranks):
    write("", "file")
    assert "file/out.h5: cannot write" in refusal("run", write(RING), "-o", "file/out.h5", ranks=ranks)


def test_two_runs_of_one_study_do_not_corrupt_each_other():
    write(sweep(400))
    children = [start(1), start(1)]
    messages = [child.communicate()[1] for child in children]
    assert all(child.returncode == 0 or "another szego" in message for child, message in zip(children, messages))
    assert_ring_sweep_is_right(400)
