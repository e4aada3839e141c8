"""Sharp, thin and tiny features, each against a closed form and within a few nodes."""

import numpy as np
import pytest
from scipy.special import ellipk, ellipkm1
from support import boundary, evaluate, general, run, table, unbounded

MOST_NODES = 16000


def solved(study, *flags, ranks=1):
    run(study, *flags, ranks=ranks)
    row = {name: values[0] for name, values in table().items()}
    assert row["status"] == "ok" and row["N"] < MOST_NODES
    return row


def assert_u(row, points, exact, free_constant=False):
    error = evaluate(points)["u"] - exact
    assert row["error_estimate"] < 1e-10
    assert np.max(np.abs(error - free_constant * np.mean(error))) < 3 * row["error_estimate"] + 1e-14


@pytest.mark.parametrize("degrees", [0.01, 1, 4, 15])
@pytest.mark.parametrize("condition, mode, part", [("dirichlet", "sin", np.imag), ("neumann", "cos", np.real)])
def test_a_notch(degrees, condition, mode, part):
    angle = (360 - degrees) * np.pi / 180
    row = solved(general(boundary("disc", f'polygon = [0, 1, {{ through = -1 }}, "exp(i*{angle})"]', condition))
                 + '[[boundary.part]]\nwhere = "side == 1"\ncondition = "dirichlet"\n'
                 + f'data = "{mode}(pi*mod(arg(z), 2*pi)/{angle})"\n')
    logarithms = np.log([[0.07], [0.3], [0.9]]) + 1j * angle * np.array([1e-4, 0.2, 0.5, 0.999])
    assert_u(row, np.exp(logarithms).ravel(), part(np.exp(logarithms * np.pi / angle)).ravel())
    assert row["corner_exponent"] == pytest.approx(np.pi / angle)
    assert abs(abs(row["corner_coefficient"]) - 1) < 3 * row["error_estimate_corner_coefficient"] < 1e-5
    assert abs(row["energy"] - np.pi / 2) < 3 * row["error_estimate_energy"] < 1e-8


ROUND_THE_BODY = np.outer([1.3, 2.5], np.exp(1j * np.linspace(0.1, 6.1, 9))).ravel()


@pytest.mark.parametrize("degrees", [0.3, 2])
def test_a_thin_lens_in_a_stream(degrees):
    """Kármán and Trefftz's map makes it of a circle."""
    n = 2 - degrees / 180
    height = n * np.tan(np.radians(degrees) / 4)
    shape = f'polygon = [{n}, {{ through = "{height}*i" }}, {-n}, {{ through = "-{height}*i" }}]'
    row = solved(unbounded("z*exp(-i)", boundary("lens", shape, "neumann")))
    w = ROUND_THE_BODY
    power = ((w - 1) / (w + 1))**n
    assert_u(row, n * (1 + power) / (1 - power), (w * np.exp(-1j) + np.exp(1j) / w).real)
    assert abs(row["force_lens_re"] + 1j * row["force_lens_im"]) <= 3 * row["error_estimate_force_lens"]


@pytest.mark.parametrize("n", [2, 4])
def test_a_charged_body_with_cusps(n):
    row = solved(unbounded("log(z)", boundary("body", f'curve = "exp(i*t) + exp(-{n}i*t)/{n}"')))
    w = ROUND_THE_BODY
    assert_u(row, w + w**-n / n, np.log(np.abs(w)))
    assert abs(row["flux_body"] + 2 * np.pi) < 3 * row["error_estimate_flux_body"] + 1e-14


@pytest.mark.parametrize("degrees", [5, 30, 120])
def test_a_bent_slit(degrees):
    a = degrees / 180

    def from_circle(w):
        return w * (1 - 1 / w)**a * (1 + 1 / w)**(2 - a)

    tip = from_circle(np.exp(1j * np.arccos(1 - a)))
    ends = [f'"{tip.real} + {sign * tip.imag}*i"' for sign in (1, -1)]
    row = solved(unbounded("z", boundary("vee", f"slit = [{ends[0]}, 0, {ends[1]}]")))
    w = ROUND_THE_BODY
    assert_u(row, from_circle(w), (w - 1 / w).real)


@pytest.mark.parametrize("gap, ranks", [(1e-3, 1), (1e-5, 3), (1e-7, 1)])
def test_a_gap_between_straight_sides(gap, ranks):
    h = 1 - gap
    row = solved(general(boundary("shield", 'rectangle = ["-1 - i", "1 + i"]'),
                         boundary("core", f'rectangle = ["-{h}*(1 + i)", "{h}*(1 + i)"]', data=1)), ranks=ranks)
    exact = 4 * (2 * h / (1 - h) + 1 - 2 * np.log(2) / np.pi)
    assert abs(row["flux_core"] - exact) < min(3 * row["error_estimate_flux_core"], 1e-8 * exact)
    assert abs(row["energy"] - exact) < 3 * row["error_estimate_energy"]


@pytest.mark.parametrize("half_width", [1e-3, 1e-7])
def test_tiny_electrodes(half_width):
    x, y = np.cos(half_width), np.sin(half_width)
    shape = (f'polygon = ["{x} - {y}*i", {{ through = 1 }}, "{x} + {y}*i", {{ through = "i" }}, '
             f'"-{x} + {y}*i", {{ through = -1 }}, "-{x} - {y}*i", {{ through = "-i" }}]')
    parts = "".join(f'[[boundary.part]]\nname = "{name}"\nwhere = "side == {side}"\ncondition = "dirichlet"\ndata = {value}\n'
                    for name, side, value in (("live", 0, 1), ("earth", 2, 0)))
    row = solved(general(boundary("disc", shape, "neumann")) + parts)
    exact = ellipk(y**2) / ellipkm1(y**2)
    for name in ("energy", "flux_live"):
        assert abs(row[name] - exact) < min(3 * row["error_estimate_" + name], 1e-9), name


def test_two_wires_share_their_flux_at_a_cusp():
    wires = [boundary(name, f"circle = {{ centre = {x}, radius = 1 }}") for name, x in (("a", 1), ("b", -1))]
    for tolerance in (1e-6, 1e-12):
        row = solved(unbounded("log(z^2 - 1)/2", *wires), f"--set=tolerance={tolerance}", "--overwrite")
        assert abs(row["flux_a"] + np.pi) < row["error_estimate_flux_a"] < 1e4 * tolerance


def many_wires(gap):
    centres = [complex(j % 6, j // 6) + 0.1 * np.exp(2.4j * j) for j in range(36)]
    centres[15] = centres[14] + 0.5 + gap
    walls = [boundary(f"w{j}", f'circle = {{ centre = "{z.real} + {z.imag}*i", radius = 0.25 }}', data=None)
             for j, z in enumerate(centres)]
    charges = f"log(z - {centres[14].real} - {centres[14].imag}*i) - 2*log(z - {centres[3].real} - {centres[3].imag}*i)"
    return (general(boundary("box", 'rectangle = ["-1 - i", "6 + 6i"]', data=None), *walls)
            + f'[exact]\nf = "{charges} + z^2/9"\n[solver]\ntolerance = 1e-10\n')


@pytest.mark.parametrize("gap, ranks, flags", [(0.2, 1, []), (0.2, 3, []), (0.2, 2, ["--set=guess=false"]), (1e-5, 3, [])])
def test_many_wires_by_every_strategy(gap, ranks, flags):
    row = solved(many_wires(gap), *flags, ranks=ranks)
    assert row["error"] < 3 * row["error_estimate"] < 1e-8
    for name, flux in (("w14", -2 * np.pi), ("w3", 4 * np.pi), ("w15", 0), ("box", -2 * np.pi)):
        assert abs(row["flux_" + name] - flux) < 3 * row["error_estimate_flux_" + name] < 1e-3, name


def test_the_steps_of_the_guess_are_counted_apart_and_lsqr_has_the_last_word():
    row = solved(many_wires(0.2))
    assert row["iterations"] / 2 < row["iterations_guess"] < row["iterations"]
    row = solved(many_wires(0.2), "--overwrite", "--set=guess=false")
    assert row["iterations_guess"] == 0 < row["iterations"]


def test_the_first_guess_saves_iterations():
    row = solved(many_wires(0.2))
    assert 3 * row["iterations"] < solved(many_wires(0.2), "--overwrite", "--set=precondition=false")["iterations"]
