"""Each fault gets one message that names the file, the key and the cause, and leaves nothing behind."""

import os
from pathlib import Path

import h5py
import pytest
from support import RING, boundary, general, refusal, run, szego, write

GIB = 1 << 30


def with_data(outer, inner="0", condition="dirichlet"):
    return (RING.replace('[exact]\nf = "p*(exp(z) + log(z - z0))"\n', "").replace("dirichlet", condition)
            .replace("[inner]", f'data = "{outer}"\n[inner]\ndata = "{inner}"'))


def with_domain(keys):
    return with_data("x").replace('kind = "eccentric"\nz0 = 0.25\nr0 = 0.3', keys)


FAULTS = {
    "unknown key": (RING + "tolerence = 1e-3", ["study.toml:16", "solver.tolerence", "did you mean 'tolerance'"]),
    "implicit product": (with_data("2z"), ["outer.data", "column 2", "2*z"]),
    "unknown function": (with_data("cosn(t)"), ["outer.data", "did you mean 'cos"]),
    "hole leaves the disc": (RING.replace("r0 = 0.3", "r0 = 0.8"), ["study.toml:7", "domain.r0"]),
    "gamma too large": (with_domain('kind = "confocal"\ngamma = 0.8\nr = 0.7'), ["domain.gamma"]),
    "complex data": (with_data("z"), ["outer.data", "not real"]),
    "not finite on a short arc": (with_data("x", "if(abs(t - 2) < 0.003, 1/(x - x), 0)"), ["inner.data", "finite"]),
    "net flux": (with_data("1", "0", "neumann"), ["outer.data", "net flux of 6.28319"]),
    "not holomorphic": (with_domain('kind = "mapped"\nmap = "w + 0.1*conj(w)"\nr = 0.5'), ["domain.map", "holomorphic"]),
    "open curve": (with_domain('kind = "curves"\nouter = "exp(0.9i*t)"\ninner = "0.3*exp(i*t)"'), ["domain.outer", "open"]),
    "missing table": (with_domain('kind = "curves"\nouter_file = "no.csv"\ninner = "exp(i*t)"'), ["outer_file", "no.csv"]),
    "mixed families": (RING.replace("dirichlet", "real", 1), ["inner.condition", "real or imag"]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_study(fault, ranks):
    study, expected = FAULTS[fault]
    message = refusal("run", write(study), "-o", "out.h5", ranks=ranks)
    assert all(text in message for text in ["study.toml", *expected]), message
    assert os.listdir() == ["study.toml"]


def test_a_fault_that_every_case_shares_is_one_message(ranks):
    message = refusal("run", write(with_data("z") + "[sweep]\nN = [8, 16, 24]"), "-o", "out.h5", ranks=ranks)
    assert message.count("outer.data") == 1 and os.listdir() == ["study.toml"]


def test_all_of_a_files_errors_are_shown_at_once():
    message = refusal("check", write(with_data("sin(", "q").replace("N = 32", "N = 32\nbasis = 'bondary'")))
    assert all(key in message for key in ("outer.data", "inner.data", "solver.basis"))


@pytest.mark.parametrize("flags, expected", [
    (["--set", "tolerence=1"], "did you mean 'tolerance'"), (["--set", "N"], "KEY=VALUE"), (["--set", "N=2.5"], "whole"),
    (["--shard", "3/3"], "count from 0"), (["--ranks-per-case", "9"], "more than"), (["--overwirte"], "'--overwrite'"),
    (["-ksp_monitor"], "after --"), (["--", "-ksp_type", "cg"], "lsqr"), (["-o", "."], "not the name")])
def test_a_bad_flag(flags, expected, ranks):
    assert expected in refusal("run", write(RING), *flags, ranks=ranks)


PAST_A_LIMIT = {
    "formula length": lambda: with_data("x+" * 60000 + "x"),
    "formula depth": lambda: with_data("(" * 20000 + "x" + ")" * 20000),
    "N": lambda: RING.replace("N = 32", "N = 1e30"),
    "range": lambda: RING + "[sweep]\np = { from = 0, to = 1, step = 1e-15 }",
    "product": lambda: RING + "[sweep]\n" + "".join(
        f"{axis} = {{ from = 0, to = 0.1, count = 1000 }}\n" for axis in ("p", "z0", "r0")),
    "regions": lambda: general(boundary("rim", "circle = { radius = 1 }")) + "[[region]]\n" * 100_000,
    "lattice cells": lambda: general('periods = [1, "i"]\n[[region]]\ncircle = { radius = 14 }'),
    "file size": lambda: RING + "#" * (17 << 20),
    "endless table": lambda: RING.replace("[inner]", 'data_file = "/dev/zero"\n[inner]'),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit_the_refusal_needs_little_memory(limit):
    assert "limit" in refusal("run", write(PAST_A_LIMIT[limit]()), memory=2 * GIB)


def test_the_check_points_have_a_limit():
    assert "solver.check_points: must lie between" in refusal("run", write(RING), "--set", "check_points=1e10")


def test_the_grid_has_a_limit():
    run(RING)
    assert "limit" in refusal("eval", "out.h5", "--grid", "1e6x1e6", memory=2 * GIB)


def truncate():
    run(RING)
    os.truncate("out.h5", os.path.getsize("out.h5") // 2)


def make_newer():
    run(RING)
    with h5py.File("out.h5", "r+") as file:
        file.attrs["format_version"] = 99


def make_foreign():
    with h5py.File("out.h5", "w") as file:
        file["summary"] = [1, 2]


@pytest.mark.parametrize("prepare, expected", [
    (truncate, "truncated"), (make_newer, "format version 99"), (make_foreign, "not a szego result"),
    (lambda: write("my thesis", "out.h5"), "not a szego result")])
def test_a_result_that_is_not_ours_gets_one_line_and_is_never_overwritten(prepare, expected):
    prepare()
    before = Path("out.h5").read_bytes()
    for words in (["table"], ["rates"], ["status"], ["merge"], ["plot"], ["eval", "--at", "0.5i"]):
        message = refusal(words[0], "out.h5", *words[1:])
        assert expected in message and "out.h5" in message and "\n" not in message
    assert expected in refusal("run", write(RING), "-o", "out.h5", "--overwrite", ranks=2)
    assert Path("out.h5").read_bytes() == before


@pytest.mark.parametrize("data, expected", [
    ("arg(z*i)", "jump by 6.28 near t = 1.57"), ("re(1/(z - exp(i))^2)", "unbounded near t = 1")])
def test_data_that_cannot_be_resolved_get_a_large_defect_and_the_place(data, expected, ranks):
    assert expected in run(with_data(data), ranks=ranks).stderr
    assert float(szego("table", "out.h5", "--csv", "--columns", "defect").stdout.split()[1]) > 0.1
