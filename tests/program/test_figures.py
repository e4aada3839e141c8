"""The plots as functions, and what a journal asks of them."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import RING, ROOT, refusal, run, szego

import szego as module
from szego import pictures, plot, style

SWEEP = RING + 'singular_values = true\n[sweep]\nz0 = [0.1, 0.2, 0.3]\np = [1, 2, 3, 4]\nN = [4, 6, 8, 10, 24]\n'
plt.switch_backend("agg")


def names(*flags):
    return {Path(line).stem for line in szego("plot", "out.h5", *flags).stdout.splitlines()}


def test_functions_draw_the_right_numbers_on_the_axes_that_they_are_given():
    run(SWEEP)
    result = module.load("out.h5")
    _, (first, second, third) = plt.subplots(3)
    assert plot.against(result.where(z0=0.2), "p", "flux", first) is first
    np.testing.assert_allclose(first.lines[0].get_xydata(), np.outer([1, 2, 3, 4], [1, 2 * np.pi]), rtol=1e-9)
    assert plot.wall_flux(result.where(z0=0.2, p=1, N=24).case(0), "outer", ax=second) is second
    s, flux = second.lines[0].get_data()
    np.testing.assert_allclose(flux, (np.exp(1j * s) * (np.exp(np.exp(1j * s)) + 1 / (np.exp(1j * s) - 0.2))).real, atol=1e-6)
    assert plot.heat_map(result.where(N=24), "p", "z0", "flux", third) is third
    np.testing.assert_allclose(third.images[0].get_array(), np.outer([1, 1, 1], [1, 2, 3, 4]) * 2 * np.pi, rtol=1e-9)
    with pytest.raises(module.InputError, match="N also varies"):
        plot.heat_map(result, "p", "z0", "flux")
    plot.save(plot.convergence(result.where(p=[1, 2])), "figure.pdf")
    assert b"/Type3" not in Path("figure.pdf").read_bytes() and b"/FontFile2" in Path("figure.pdf").read_bytes()


def test_every_curve_has_a_colour_and_a_legend_entry_and_no_legend_covers_data():
    szego("run", ROOT / "studies/conditioning.toml", "-o", "out.h5", "--set", "N=[4, 8, 12]", "--set", "singular_values=false")
    name, figure = next(pictures.of_sweep(module.load("out.h5"), []))
    style.fit_legends(figure, None)
    figure.draw_without_rendering()
    assert name == "convergence" and len(figure.axes) == 9
    for axes in figure.axes:
        curves = [line for line in axes.lines if "=" in line.get_label()]
        assert len({str(line.get_color()) for line in curves}) == len(curves) == len(axes.get_legend().texts) == 9
        assert not any(axes.get_legend().get_window_extent().overlaps(other.bbox) for other in figure.axes)


def test_the_command_chooses_columns_series_and_size():
    run(SWEEP)
    found = names("--columns", "energy,force_inner", "--series", "0,1,2", "--size", "3.5x4", "--format", "pdf")
    assert {"against-p", "against-N", "map-energy", "map-force_inner_im"} <= found and "against-z0" not in found
    for file in Path("out-plots").iterdir():
        assert b"/Type3" not in file.read_bytes() and re.search(rb"MediaBox \[ 0 0 252 288 \]", file.read_bytes())
    assert "did you mean 'energy'" in refusal("plot", "out.h5", "--columns", "enregy")
    assert "no series 99" in refusal("plot", "out.h5", "--series", "99")
    assert "--size" in refusal("plot", "out.h5", "--size", "big")


def test_physics_and_the_solvers_counts_are_drawn_apart():
    szego("run", ROOT / "studies/cooled-pipe.toml", "-o", "out.h5")
    labels = {name: {axes.get_ylabel() for axes in figure.axes} for name, figure in pictures.of_sweep(module.load("out.h5"), [])}
    assert "flux" in labels["against-Biot"] - labels["solver-against-Biot"]
    assert "LSQR iterations" in labels["solver-against-Biot"] - labels["against-Biot"]
