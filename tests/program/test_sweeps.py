"""Reuse, failures, groups and shards."""

import os
import subprocess

import h5py
import numpy as np
import pytest
from support import RING, assert_ring_sweep_is_right, columns, command, parts, refusal, run, sweep, szego, table, write


def test_cosmetic_edits_and_added_values_recompute_nothing():
    run(sweep(3))
    before = table()
    edited = "# a remark\n" + sweep(5).replace("z0 = 0.25\nr0 = 0.3", 'r0 = 3e-1\nz0 = "1/4"').replace("p*(", " p * ( ")
    assert "3 reused, 2 to solve" in run(edited).stderr
    assert list(table()["seconds"][:3]) == list(before["seconds"])
    assert_ring_sweep_is_right(5)


def test_dropping_a_case_needs_overwrite():
    run(sweep(3))
    assert "--overwrite" in refusal("run", write(sweep(2)), "-o", "out.h5")
    assert_ring_sweep_is_right(3)
    run(sweep(2), "--overwrite")
    assert_ring_sweep_is_right(2)


def test_the_contents_of_a_data_file_are_part_of_the_id():
    study = RING.replace('[inner]', 'data_file = "data.csv"\n[inner]')
    t = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    np.savetxt("data.csv", np.c_[t, np.cos(t)])
    run(study)
    np.savetxt("data.csv", np.c_[t, np.cos(t)], delimiter=",", header="t,value")
    assert "1 reused" in run(study).stderr
    np.savetxt("data.csv", np.c_[t, np.sin(t)])
    assert "--overwrite" in refusal("run", "study.toml", "-o", "out.h5")


def test_one_impossible_geometry_spoils_nothing_and_only_it_is_tried_again(ranks):
    study = RING + "[sweep]\nr0 = [0.2, 0.9, 0.3]"
    assert "case 1 failed" in run(study, ranks=ranks, status=1).stderr
    assert list(table()["status"]) == ["ok", "failed", "ok"] and "domain.r0" in table()["message"][1]
    assert "2 reused, 1 to solve" in run(study, ranks=ranks, status=1).stderr
    assert "case 1 failed" in szego("status", "out.h5").stdout
    assert "no solution" in refusal("eval", "out.h5", "--case", "1", "--at", "0.9")


def test_fail_fast_stops_at_the_first_failure():
    assert "at the first failure" in run(RING + "[sweep]\nr0 = [0.2, 0.9, 0.3]", "--fail-fast", status=1).stderr
    assert "1 ok, 1 failed, 1 missing" in szego("status", "out.h5").stdout


@pytest.mark.parametrize("flags, sizes", [((), {1}), (("--ranks-per-case", 2), {2}), (("--ranks-per-case", 3), {4})])
def test_groups_of_ranks(flags, sizes):
    run(sweep(12), *flags, ranks=4)
    assert_ring_sweep_is_right(12)
    assert set(table()["ranks"]) == sizes


def test_by_default_a_huge_case_gets_every_rank_and_small_ones_get_one():
    run(RING + "[sweep]\nN = [16, 24, 32, 200000]", ranks=2)
    assert list(table()["ranks"]) == [1, 1, 1, 2] and table()["error"][3] < 1e-13


def test_shards_cover_every_case_once_and_merge_says_what_is_missing():
    write(sweep(10))
    children = [subprocess.Popen(command("run", "study.toml", "-o", "out.h5", "--shard", f"{j}/3")) for j in (0, 2)]
    assert [child.wait() for child in children] == [0, 0]
    assert len(table()["case"]) == 7 and "3 missing" in szego("status", "out.h5").stdout
    assert "3 of 10 cases are missing: 1, 4, 7" in szego("merge", "out.h5", status=1).stderr
    run(sweep(10), "--shard", "1/3", ranks=2)
    for _ in range(2):
        szego("merge", "out.h5")
        assert_ring_sweep_is_right(10)
    assert not os.path.exists("out.h5.parts")


def test_shards_are_balanced_by_cost():
    run(RING + "[sweep]\nN = [20000, 10000, 4000, 2000, 1000]", "--shard", "0/2")
    assert list(table()["N"]) == [20000]


def test_more_shards_than_cases():
    for shard in range(3):
        run(sweep(2), "--shard", f"{shard}/3")
    szego("merge", "out.h5")
    assert_ring_sweep_is_right(2)


def test_tiny_cases_are_committed_in_batches():
    run(sweep(300), "--shard", "0/1")
    assert len(parts()) < 60


def test_a_numerical_map_is_computed_once_for_a_sweep():
    curves = 'kind = "curves"\nouter = "1.2*cos(t) + i*sin(t)"\ninner = "0.25 + 0.3*exp(i*t)"'
    study = sweep(4).replace('kind = "eccentric"\nz0 = 0.25\nr0 = 0.3', curves).replace("z0", "0.25")
    log = run(study, "--", "-map_ksp_converged_reason").stdout
    alone = run(study, "--set", "p=1", "--", "-map_ksp_converged_reason", result="one.h5").stdout
    assert log.count("map_") == alone.count("map_") > 0


def test_a_union_of_sweeps_with_derived_values():
    run(RING.replace("r0 = 0.3", 'r0 = "1 - z0 - gap"').replace("p = 1", "p = 1\ngap = 0.45")
        + '[[sweep]]\ngap = [0.3, 0.4]\nz0 = [0.1, 0.2]\nzip = [["gap", "z0"]]\n[[sweep]]\nN = [8, 16]')
    with h5py.File("out.h5") as file:
        np.testing.assert_allclose(file["summary/r0"], [0.6, 0.4, 0.3, 0.3])
        assert list(file["summary/N"]) == [32, 32, 8, 16]


def test_a_swept_parameter_may_share_its_name_with_a_number_of_another_kind():
    run(RING.replace('"eccentric"', '"annulus"').replace("z0 = 0.25\n", "") + "[sweep]\nz0 = [0, 0.1]")
    assert list(table()["z0"]) == [0, 0.1] and table()["error"].max() < 1e-13


def test_a_petsc_tolerance_from_the_environment_is_recorded_and_not_reused():
    run(sweep(2), env={"PETSC_OPTIONS": "-ksp_rtol 1e-2"})
    with h5py.File("out.h5") as file:
        assert file.attrs["petsc_options"] == "-ksp_rtol 1e-2"
    assert "--overwrite" in refusal("run", "study.toml", "-o", "out.h5")


def test_a_half_finished_overwrite_never_mixes_with_the_old_cases():
    run(sweep(4))
    before = table()["seconds"]
    run(sweep(4), "--overwrite", "--shard", "0/2")
    assert "2 missing" in szego("status", "out.h5").stdout
    szego("merge", "out.h5", status=1)
    assert "2 reused, 2 to solve" in run(sweep(4)).stderr
    assert not set(table()["seconds"]) & set(before) and "4 reused" in run(sweep(4)).stderr


def test_set_keeps_zipped_axes_together_and_needs_no_quotes():
    study = RING + '[sweep]\nz0 = [0.2, 0.25]\nr0 = [0.2, 0.3]\nzip = [["z0", "r0"]]'
    run(study, "--set", "z0=[0.1, -0.4i, max(0, 1/4)]", "--set", "r0=[0.1, 0.2, 0.3]")
    assert [(str(x), y, r) for x, y, r in zip(*(table()[name] for name in ("z0_re", "z0_im", "r0")))] == [
        ("0.1", 0, 0.1), ("0.0", -0.4, 0.2), ("0.25", 0, 0.3)]
    assert "equal lengths" in refusal("check", "study.toml", "--set", "z0=[0, 0.1, 0.2]")


def test_rules_for_k_name_their_series():
    run(RING + '[sweep]\nK = ["2*N", "auto"]\nN = [4, 8, 12]')
    assert list(columns(szego("rates", "out.h5", "--csv").stdout)["solver.K"]) == ["2*N", "auto"]
