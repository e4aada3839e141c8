"""Tables of points and of data mean what their authors meant."""

import shutil

import numpy as np
import pytest
from support import ROOT, SQUARE_COAX, boundary, evaluate, general, refusal, run, szego, table, write

SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
CHAMFERED = np.outer(1j ** np.arange(4), [1 + 0.8j, 0.8 + 1j]).ravel()
OCTAGON = np.exp(0.25j * np.pi * np.arange(8)).round(4)


def points(z, name="o.csv", header="x,y"):
    write(header + "\n" + "".join(f"{w.real!r},{w.imag!r}\n" for w in map(complex, z)), name)


def data(t, values, header="t,value"):
    points(np.asarray(t) + 1j * np.asarray(values), "d.csv", header)


def ring(outer='outer_file = "o.csv"', inner='inner = "0.5*exp(i*t)"', on_outer="data = 0", on_inner=1):
    return (f'[domain]\nkind = "curves"\n{outer}\n{inner}\n[outer]\ncondition = "dirichlet"\n{on_outer}\n'
            f'[inner]\ncondition = "dirichlet"\ndata = {on_inner}\n')


def heated(outer='outer = "exp(i*t)"'):
    return ring(outer, on_outer='data_file = "d.csv"', on_inner=0)


def typed_capacity(vertices):
    words = [f'"{complex(z)}"'.replace("j", "i") if not isinstance(z, str) else z for z in vertices]
    run(general(boundary("wall", f"polygon = [{', '.join(words)}]"), boundary("core", "circle = { radius = 0.5 }", data=1)),
        result="typed.h5")
    return table("typed.h5")["capacity"][0]


def along(corners, steps):
    return np.concatenate([np.linspace(a, b, steps, endpoint=False) for a, b in zip(corners, np.roll(corners, -1))])


@pytest.mark.parametrize("steps", [1, 7])
def test_a_square_is_a_square(steps, ranks):
    points(along(SQUARE, steps))
    points(SQUARE[::-1] / 2, "i.csv")
    said = run(ring(inner='inner_file = "i.csv"'), ranks=ranks).stderr
    assert "domain.outer_file: 4 corners, 4 straight sides and 0 smooth stretches" in said and "warning" not in said
    assert table()["capacity"] == pytest.approx(SQUARE_COAX, rel=1e-11) and table()["polygon_distance"] < 1e-15
    assert "4 corners" in szego("check", "study.toml").stderr


@pytest.mark.parametrize("flags", [[], ["--set", "N=4000"]])
def test_a_chamfered_square_is_no_circle(flags):
    points(CHAMFERED)
    run(ring(), *flags)
    assert table()["capacity"] == pytest.approx(typed_capacity(CHAMFERED), rel=1e-9)
    assert "8 corners" in refusal("run", write(ring()), "-o", "map.h5", "--set", "method=conformal")


def test_a_shaft_with_two_flats_has_true_arcs():
    arc = np.exp(1j * np.linspace(-0.8, 0.8, 17))
    points(np.concatenate([arc, -arc]))
    assert "4 corners, 2 straight sides and 2 smooth stretches" in run(ring()).stderr
    exact = typed_capacity([arc[0], "{ through = 1 }", arc[-1], -arc[0], "{ through = -1 }", -arc[-1]])
    assert table()["capacity"] == pytest.approx(exact, rel=1e-10)
    assert table()["polygon_distance"] == pytest.approx(1 - np.cos(0.05))


def test_an_octagon_may_mean_either():
    points(OCTAGON)
    assert 'join = "straight" or "smooth"' in run(ring()).stderr
    assert "may be corners" not in run(ring() + '[sweep]\njoin = ["straight", "smooth"]', result="both.h5").stderr
    np.testing.assert_allclose(table("both.h5")["capacity"], [typed_capacity(OCTAGON), 2 * np.pi / np.log(2)], rtol=1e-4)


def test_both_layouts_of_an_airfoil_give_joukowskis_capacity():
    centre = -0.1 + 0.05j
    circle = centre + (1 - centre) * np.exp(2j * np.pi * np.arange(81) / 80)
    selig = (circle + 1 / circle).round(5)
    nose = int(np.argmin(selig.real))
    points(selig, "selig.dat", "A JOUKOWSKI SECTION")
    points([complex(nose + 1, 81 - nose), *selig[nose::-1], *selig[nose:]], "lednicer.dat", "A JOUKOWSKI SECTION")
    image = "(-0.1 + 0.05i + 3*exp(i*t))"
    run(ring(f'outer = "{image} + 1/{image}"', "") + '[sweep]\ninner_file = ["selig.dat", "lednicer.dat"]')
    np.testing.assert_allclose(table()["r"], abs(1 - centre) / 3, rtol=2e-5)


def test_a_pixel_contour_keeps_its_steps():
    corners = np.array([3 + 1j, 2 + 1j, 2 + 2j, 1 + 2j, 1 + 3j])
    corners = np.outer(1j ** np.arange(4), corners).ravel() / 4
    points(corners)
    run(ring())
    assert table()["capacity"] == pytest.approx(typed_capacity(corners), rel=1e-10)


def test_faults_are_those_of_the_polygon(ranks):
    circle = np.exp(2j * np.pi * (np.arange(40) + 0.1) / 40)
    points(circle[np.argsort(circle.real)])
    assert "sorted by x" in refusal("run", write(ring()), ranks=ranks)
    points(SQUARE[[0, 2, 1, 3]])
    assert "o.csv: the polygon through the points crosses" in refusal("run", "study.toml", ranks=ranks)


def test_a_fit_that_meets_the_wall_gives_way_to_its_polygon():
    points(np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12), "i.csv")
    points(0.99 * SQUARE)
    assert "joined by straight sides instead" in run(ring(inner='inner_file = "i.csv"'), "--set", "tolerance=1e-8").stderr
    run(ring(inner='inner_file = "i.csv"\njoin = "straight"'), "--set", "tolerance=1e-8", result="straight.h5")
    assert table()["capacity"] == pytest.approx(table("straight.h5")["capacity"], rel=1e-7)


def test_a_step_does_not_ring():
    t = np.arange(36) * np.pi / 18
    data(t, 100.0 * (np.arange(36) < 18))
    run(heated())
    rim = np.linspace(0.01, 6.1, 300)
    np.testing.assert_allclose(evaluate(np.exp(1j * rim))["u"], np.interp(rim, t, 100.0 * (np.arange(36) < 18)), atol=1e-8)


@pytest.mark.parametrize("header, turn", [("t,value", 2 * np.pi), ("t (deg),value", 360), ("theta_degrees,T (deg C)", 360)])
def test_a_repeated_t_is_a_jump(header, turn):
    data(np.array([0, 0.5, 0.5, 1]) * turn, [100, 100, 0, 0], header)
    assert "2 jumps" in run(heated()).stderr
    k = np.arange(1, 2000, 2)
    exact = 50 * np.log2(1.9) + np.sum(200 / np.pi / k * np.sin(0.3 * k) * (0.95**k - (0.25 / 0.95)**k) / (1 - 0.25**k))
    assert evaluate([0.95 * np.exp(0.3j)])["u"] == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("join", ["auto", "straight"])
def test_a_peak_passes_through_its_rows(join):
    t = np.array([0, 0.7, 1.2, 1.35, 1.45, 1.57, 1.7, 1.8, 1.95, 2.4, 3.14, 4, 4.7, 5.5])
    values = 20 + 80 * np.exp(-((t - np.pi / 2) / 0.15)**2)
    data(t, values)
    run(heated(), "--set", "outer.data_join=" + join)
    np.testing.assert_allclose(evaluate(np.exp(1j * t))["u"], values, atol=1e-5)
    peak = 80 * 0.15 * np.sqrt(np.pi)
    assert table()["flux"] == pytest.approx((40 * np.pi + peak) / np.log(2), rel=5e-3) and table()["data_fit_distance"] == 0


def test_an_angle_column_is_not_matched_to_row_numbers():
    t = np.arange(64) * np.pi / 32
    points(1j * np.exp(1j * t))
    for header, said, expected in [("angle", "polar angle about z = 0", 0), ("t", "", -5 / 9)]:
        data(t, np.cos(t), header + ",value")
        done = run(heated('outer_file = "o.csv"')).stderr
        assert said in done and ("again" in done) == (header == "t")
        assert evaluate([0.75j])["u"] == pytest.approx(-expected, abs=1e-12)


@pytest.mark.parametrize("shards", [1, 2])
def test_a_stored_case_that_was_misread_is_computed_again(shards):
    for file in (ROOT / "tests" / "program" / "formats").glob("version-1-tables*"):
        shutil.copy(file, ".")
    result = "version-1-tables.h5"
    before = table(result)
    said = ""
    for shard in range(shards):
        said += szego("run", "version-1-tables.toml", "-o", result, *["--shard", f"{shard}/2"] * (shards - 1)).stderr
    szego("merge", result)
    after = table(result)
    assert said.count("computing case 1 again, because the stored result does not record the reading") == 1
    assert list(after["id"]) == list(before["id"]) and after["seconds"][0] == before["seconds"][0]
    np.testing.assert_allclose(after["capacity"], [2 * np.pi / np.log(2), typed_capacity(CHAMFERED)], rtol=1e-10)
    assert "2 reused, 0 to solve" in szego("run", "version-1-tables.toml", "-o", result).stderr
