"""Values from independent programs. reference/README.md says which."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import evaluate, szego, table

STUDIES = sorted((Path(__file__).parent / "reference").glob("*.toml"))


def named(*prefixes):
    return [study for study in STUDIES if study.stem.startswith(prefixes)]


def compare(study, *flags, ranks=1):
    szego("run", study, "-o", "out.h5", *flags, ranks=ranks)
    expected = json.loads(study.with_suffix(".json").read_text())
    summary = table()
    for name, value in expected["summary"].items():
        assert summary[name][0] == pytest.approx(value, rel=1e-11, abs=1e-11), name
    points = {name: np.array(values) for name, values in expected["points"].items()}
    found = evaluate(points.pop("x") + 1j * points.pop("y"))
    for name, values in points.items():
        gap = found[name] - values
        gap -= gap[0] if name == expected["free_constant"] else 0
        assert np.abs(gap).max() <= (1e-11 if name in "uv" else 1e-9) * max(1, np.abs(values).max()), name


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.stem)
@pytest.mark.parametrize("ranks, setting", [(1, "N=auto"), (3, "operator=matrix-free")])
def test_every_kind_of_problem(study, ranks, setting):
    compare(study, "--set", setting, ranks=ranks)


@pytest.mark.parametrize("study", named("eccentric-off", "confocal-mixed", "cooled-pipe"), ids=lambda study: study.stem)
@pytest.mark.parametrize("setting", ["operator=assembled", "basis=boundary", "precondition=false"])
def test_other_methods(study, setting):
    compare(study, "--set", setting, ranks=2)


@pytest.mark.parametrize("study", named("eccentric-off", "confocal", "cooled", "pure", "user", "clock", "half-ins"),
                         ids=lambda study: study.stem)
@pytest.mark.parametrize("operator", ["assembled", "matrix-free"])
def test_panels(study, operator):
    compare(study, "--set", "method=panels", "--set", "N=auto", "--set", f"operator={operator}", ranks=2)


@pytest.mark.parametrize("study", named("eccentric"), ids=lambda study: study.stem)
def test_crowdys_relation(study):
    compare(study, "--set", "relation=cauchy")
