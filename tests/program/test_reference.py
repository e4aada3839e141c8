"""Values from independent programs. reference/README.md says which."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import evaluate, szego, table

REFERENCE = Path(__file__).parent / "reference"
STUDIES = sorted(REFERENCE.glob("*.toml"))


def named(*prefixes):
    return [study for study in STUDIES if study.stem.startswith(prefixes)]


def compare(study, *flags, ranks=1):
    szego("run", study, "-o", "out.h5", *flags, ranks=ranks)
    expected = json.loads(study.with_suffix(".json").read_text())
    summary = table()
    slack = expected.get("slack", 1)
    for name, value in expected["summary"].items():
        if np.isnan(value):
            assert name not in summary or np.isnan(summary[name][0]), name
            continue
        scale = abs(value) if value and expected.get("relative") else max(1, abs(value))
        assert summary[name][0] == pytest.approx(value, abs=slack * 1e-11 * scale if np.isfinite(value) else 0), name
        if np.isfinite(value) and "error_estimate_" + name in summary:
            assert abs(summary[name][0] - value) <= 10 * summary["error_estimate_" + name][0] + 1e-12 * max(1, abs(value)), name
    points = {name: np.array(values) for name, values in expected.get("points", {}).items() if values}
    found = evaluate(points.pop("x") + 1j * points.pop("y")) if points else {}
    for name, values in points.items():
        gap = found[name] - values
        gap -= gap[0] if name == expected["free_constant"] else 0
        assert np.abs(gap).max() <= slack * (1e-11 if name in "uv" else 1e-9) * max(1, np.abs(values).max()), name


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.stem)
@pytest.mark.parametrize("ranks, setting", [(1, "N=auto"), (3, "operator=matrix-free")])
def test_every_kind_of_problem(study, ranks, setting):
    compare(study, "--set", setting, ranks=ranks)


@pytest.mark.parametrize("study", sorted(REFERENCE.glob("*/*.toml")), ids=lambda study: f"{study.parent.name}/{study.stem}")
def test_closed_forms_on_panels(study):
    compare(study)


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


@pytest.mark.parametrize("name, operator", [("buried-pipe", "assembled"), ("fibres", "assembled"),
                                            ("heated-cable", "matrix-free"), ("sheet-pile", "matrix-free")])
def test_materials_on_three_ranks(name, operator):
    compare(REFERENCE / "regions" / f"{name}.toml", "--set", f"operator={operator}", ranks=3)
