"""One large case over several ranks, each of which writes its slab of the file."""

import h5py
import numpy as np
import pytest
from support import boundary, evaluate, general, grid_of_circles, refusal, run, table, unbounded, write

SQUARE = 'rectangle = [0, "1 + i"]'
CIRCLES = 'circles_file = "circles.csv"'


def arrays(result):
    with h5py.File(result) as file:
        return {name: array[:] for name, array in file["cases/000000"].items() if name != "residual_history"}


def assert_files_agree(study, ranks):
    run(study, result="one.h5")
    run(study, ranks=ranks)
    one, many = arrays("one.h5"), arrays("out.h5")
    assert one.keys() == many.keys() and len(one["node_density"]) > 1 << 15
    for name, values in one.items():
        np.testing.assert_allclose(many[name].view("f8"), values.view("f8"), rtol=0, atol=1e-8, err_msg=name)


def with_probes(study, points):
    return study + f"[output]\nprobes = {[f'{z.real:.17g} + {z.imag:.17g}*i' for z in points]}\n"


@pytest.mark.parametrize("ranks", [2, 5])
def test_holes_with_fluxes_on_all_ranks(ranks):
    centres, radius = grid_of_circles(24)
    base = complex(centres[300])
    study = (general(boundary("plate", SQUARE, data=None), boundary("holes", CIRCLES, data=None))
             + f'[exact]\nf = "exp(z) + 0.001*log(z - {base.real!r} - {base.imag!r}*i)"\n[solver]\ntolerance = 1e-10\n')
    # Beside a hole, on it, and in it.
    points = np.concatenate([centres[::7] + share * radius * np.exp(1j * np.arange(83)) for share in (1.01, 1, 0.5)])
    assert_files_agree(with_probes(study, points), ranks)
    exact = np.where(np.arange(len(points)) < 166, (np.exp(points) + 0.001 * np.log(points - base)).real, np.nan)
    np.testing.assert_allclose(arrays("out.h5")["probes"]["f"].real, exact, rtol=0, atol=1e-9)
    np.testing.assert_allclose(evaluate(points)["u"], exact, rtol=0, atol=1e-9)
    summary = table()
    assert summary["flux_holes"][0] == pytest.approx(-0.002 * np.pi, abs=1e-9)
    assert summary["area"][0] == pytest.approx(1 - np.pi / 16, abs=1e-13)


def test_cells_that_no_rank_has_all_of():
    """Regions like their surroundings leave the uniform field as it is."""
    centres, _ = grid_of_circles(18)
    study = (general(boundary("plate", SQUARE, data="x + 2*y")) + f'[[region]]\nname = "discs"\n{CIRCLES}\nconductivity = 1\n'
             + "[solver]\ntolerance = 1e-10\n")
    points = np.concatenate([centres[::5], centres[::5] + 0.015])
    assert_files_agree(with_probes(study, points), 3)
    for f in (arrays("out.h5")["probes"]["f"], (lambda found: found["u"] + 1j * found["v"])(evaluate(points))):
        np.testing.assert_allclose(f - 1j * f[0].imag, (1 - 2j) * points - 1j * ((1 - 2j) * points[0]).imag, rtol=0, atol=1e-9)
    summary = table()
    np.testing.assert_allclose([summary["energy"][0], summary["integral"][0]], [5, 1.5], rtol=1e-10)


def test_line_charges_pull_each_other_across_the_ranks():
    """Each hole holds a line charge, and its data are the field of them all."""
    charges = {complex(k % 3, k // 3 + 0.2 * np.sin(k)): np.cos(2 * k) for k in range(9)}
    charges[5j] = -sum(charges.values())
    field = " + ".join(f"({q:.17g})*log(abs(z - {z.real:.17g} - ({z.imag:.17g})*i))" for z, q in charges.items())
    walls = [boundary(f"c{k}", f'circle = {{ centre = "{z.real:.17g} + ({z.imag:.17g})*i", radius = 0.3 }}', data=field)
             for k, z in enumerate(charges)]
    run(unbounded("0", *walls).replace('far = "0"\n', ""), ranks=5)
    summary = table()
    for k, (z, q) in enumerate(charges.items()):
        force = 2 * np.pi * q * sum(other / np.conj(z - w) for w, other in charges.items() if w != z)
        assert summary[f"force_c{k}_re"][0] + 1j * summary[f"force_c{k}_im"][0] == pytest.approx(force, abs=1e-10)


def test_shapes_that_no_rank_can_hold_are_refused():
    grid_of_circles(300)
    study = write(general(boundary("plate", SQUARE), boundary("holes", CIRCLES, data=1)))
    assert "every rank holds the shapes" in refusal("check", study, env={"SZEGO_NODE_MEMORY": "0.2"})
