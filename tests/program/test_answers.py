"""Impedance, torsion and lift, against closed forms."""

import numpy as np
import pytest
from scipy.special import ellipk
from support import ROOT, refusal, run, szego, table, write
from posing import circle, expect, region, solved, study, wall

from szego.study_text import StudyText

LIGHT, VACUUM = 299792458, 8.8541878188e-12
ETA = 1 / (LIGHT * VACUUM)
LINE, BAR = {"impedance": True}, {"torsion": True}
COAX = [wall("shield", circle(3)), wall("core", circle(1), -2)]
PLANES = [wall("floor", {"layer": {"below": 0}}), wall("ceiling", {"layer": {"above": 1}})]


def stream(alpha):
    return {"unbounded": True, "far": f"-2i*z*exp(-i*{alpha})"}


def airfoil(shape, name="wing"):
    return wall(name, shape, condition="floating", flux="kutta")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_coated_coaxial_line(ranks):
    filled, empty = 2 * np.pi / (np.log(2) / 4 + np.log(1.5)), 2 * np.pi / np.log(3)
    expect(solved(COAX, [region("coat", circle(2), 4)], LINE, ranks=ranks), impedance=ETA / np.sqrt(filled * empty),
           effective_permittivity=filled / empty, capacitance_per_length=VACUUM * filled,
           inductance_per_length=ETA / LIGHT / empty)


def test_cohns_coupled_strips():
    strips = [wall("p", {"slit": [0.1 + 0.5j, 0.4 + 0.5j]}, 1), wall("n", {"slit": [-0.1 + 0.5j, -0.4 + 0.5j]}, 3)]
    near, far = np.tanh(np.pi * 0.15), np.tanh(np.pi * 0.25)
    even, odd = (ETA / 8 * ellipk(1 - k**2) / ellipk(k**2) for k in (near * far, near / far))
    case = solved(PLANES + strips, solver=LINE, unbounded=True, conductivity=4)
    expect(case, impedance_even=even, impedance_odd=odd, impedance_differential=2 * odd)
    assert case.signals == ["p", "n"] and not case.summary["warnings"]


def test_three_thin_wires_have_the_inductances_of_their_images():
    z, radius = np.array([0.5, 0.2j, -0.4 - 0.3j]), 1e-6
    case = solved([wall("shield", circle(1)), *(wall(f"w{j}", circle(radius, z[j]), 1) for j in range(3))], solver=LINE)
    exact = ETA / LIGHT / (2 * np.pi) * np.log(np.abs(1 - z[:, None] * z.conj()) / (np.abs(z[:, None] - z) + radius * np.eye(3)))
    np.testing.assert_allclose(case.inductance_per_length, exact, rtol=1e-9, equal_nan=False)
    np.testing.assert_allclose(case.capacitance_per_length @ exact * LIGHT**2, np.eye(3), atol=1e-9, equal_nan=False)
    expect(case, 1e-9, **{"inductance_per_length_w0.w2": exact[0, 2]})


def test_an_elliptic_tube_anywhere():
    turn, share = np.exp(0.4j), 0.5
    rims = [{"curve": f"30 + 2i + {size}*exp(0.4i)*(2*cos(t) + i*sin(t))"} for size in (1, share)]
    ixy = (turn**2).imag / 2 * (2 - 0.5) * np.pi * (1 - share**4)
    expect(solved(rims, solver=BAR), torsion_constant=8 * np.pi / 5 * (1 - share**4), shear_centre=30 + 2j, centroid=30 + 2j,
           ixy=ixy, warping_constant=(3 / 5)**2 * np.pi * 8 / 24 * (1 - share**6), largest_field=8 / 5)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_half_disc_cut_from_a_disc(ranks):
    case = solved([circle(1), {"rectangle": [-2 - 2j, 2], "overlap": True}], solver=BAR, ranks=ranks)
    expect(case, torsion_constant=np.pi / 2 - 4 / np.pi, shear_centre=8j / (5 * np.pi), largest_field=8 / (3 * np.pi),
           ixx=np.pi / 8 - 8 / (9 * np.pi), iyy=np.pi / 8)


def test_an_equilateral_triangle():
    expect(solved([{"polygon": [0, 1, np.exp(1j * np.pi / 3)]}], solver=BAR), torsion_constant=np.sqrt(3) / 80,
           warping_constant=np.sqrt(3) / 40320, largest_field=np.sqrt(3) / 4)


def test_a_hole_of_two_outlines_is_one_and_a_rod_in_it_twists_along():
    halves = [{"polygon": [-1, 1, {"through": side}], "overlap": True} for side in (1j, -1j)]
    expect(solved([circle(2), *halves], solver=BAR), torsion_constant=15 * np.pi / 2)
    case = solved([circle(2), circle(1), {**circle(0.5, 0.2), "piece": True}], solver=BAR, ranks=2)
    assert "shear_centre" not in case.summary and "no shear centre" in case.summary["warnings"]
    expect(case, torsion_constant=np.pi / 2 * (15 + 0.5**4))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_cambered_plate(ranks):
    case = solved([airfoil({"slit": [-2, {"through": 0.4j}, 2]})], ranks=ranks, **stream(0.1))
    circulation = 8 * np.pi * np.hypot(1, 0.2) * np.sin(0.1 + np.arctan(0.2))
    expect(case, 1e-9, flux_wing=-circulation, lift_coefficient_wing=circulation / 4, force_wing=2j * circulation * np.exp(0.1j))


def test_a_karman_trefftz_airfoil_has_a_finite_speed():
    ratio = "(1.1*(exp(i*t) - 1)/(1.1*(exp(i*t) - 1) + 2))^1.8"
    case = solved([airfoil({"curve": f"1.8*(2/(1 - {ratio}) - 1)"})], **stream(0.2))
    circulation, chord = 8.8 * np.pi * np.sin(0.2), 3.6 / (1 - 11**-1.8)
    expect(case, 1e-8, flux_wing=-circulation, lift_coefficient_wing=circulation / chord)
    assert 2 < case.summary["largest_field"] < 10


def test_plates_in_tandem():
    """On one line the cross flow is √∏ (z − trailing edge)/(z − leading edge), so the lifts add as if far apart."""
    case = solved([airfoil({"slit": [0, 1]}, "front"), airfoil({"slit": [1.5, 3.5]}, "back")], **stream(0.1))
    assert case.summary["flux_front"] + case.summary["flux_back"] == pytest.approx(-6 * np.pi * np.sin(0.1), rel=1e-9)
    assert case.summary["lift_coefficient_front"] > 2 * np.pi * np.sin(0.1) > case.summary["lift_coefficient_back"]


def test_a_blunt_table_has_nearly_the_lift_of_the_sharp_one():
    def lift(last):
        x = np.cos(np.linspace(0, np.pi, 121))
        y = np.sign(x) * 0.6 * np.polyval([-last, 0, 0.2843, 0, -0.3516, 0, -0.126, 0.2969, 0], np.abs(x))
        write("NACA 0012\n" + "".join(f" {a:.6f} {b:.6f}\n" for a, b in zip(x**2, y)), "wing.dat")
        flow = study([airfoil({"file": "wing.dat"})], solver={"tolerance": 1e-8}, **stream(0.1))
        done = run(StudyText().document(flow), "--overwrite")
        return float(done.stdout.splitlines()[1].split()[1]), done.stderr

    (sharp, said), (blunt, said_of_blunt) = lift(0.1036), lift(0.1015)
    # A thickness of 12% adds about 0.8 times that to the plate's lift.
    assert sharp == pytest.approx(2 * np.pi * np.sin(0.1) * 1.1, rel=5e-3) and blunt == pytest.approx(sharp, rel=5e-3)
    assert "blunt trailing edge" in said_of_blunt and "blunt" not in said


def test_a_parameter_named_kutta_is_still_a_number():
    run("parameters.kutta = 3\n" + StudyText().document(study([COAX[0], airfoil(circle(1))])))
    assert table()["potential_wing"][0] == pytest.approx(3 * np.log(3) / (2 * np.pi))


def test_the_table_leads_with_what_was_asked_and_not_with_noise():
    assert run(StudyText().document(study(COAX, solver=LINE))).stdout.split()[:2] == ["case", "impedance"]
    assert "flux" not in szego("run", ROOT / "studies/obstacles.toml").stdout.splitlines()[0].split()


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("bad, cause", [
    (study([wall("a", circle(3), 1), COAX[1]], solver=LINE), "solver.impedance: the line has no ground"),
    (study([COAX[0]], solver=LINE), "no signal"),
    (study([COAX[0], wall("core", circle(1), "x")], solver=LINE), "'core' is neither"),
    (study(COAX, solver=LINE, source=1), "leave out far"), (study(COAX, solver={**LINE, **BAR}), "does not go with"),
    (study([circle(1)], solver=BAR, unbounded=True), "solver.torsion: a bar's section is bounded"),
    (study([circle(1)], [region("r", circle(0.5), 2)], BAR), "one material"),
    (study([airfoil(circle(1))], **stream(0)), "wing.flux: kutta needs a trailing edge"),
    (study([airfoil({"polygon": [0, 1, 1j]})]), "the domain lies inside")])
def test_a_study_that_does_not_fit_the_question_is_told_why(bad, cause, command):
    assert cause in refusal(command, write(StudyText().document(bad)))
