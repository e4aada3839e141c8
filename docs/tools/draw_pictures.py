"""Draws every picture of the manual from its study: draw_pictures.py [FOLDER]. It needs szego on the PATH and the PYTHONPATH."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

import matplotlib.pyplot as plt
import numpy as np
import szego
from matplotlib.figure import Figure
from szego import plot
from szego.case_plots import Box

ROOT = Path(__file__).resolve().parents[2]
DPI = 90
Pictures = Iterator[tuple[str, Figure]]


def solved(study: str, **settings: Any) -> szego.Case:
    return szego.solve(ROOT / "studies" / f"{study}.toml", **settings)


def swept(study: Path, folder: str, *settings: str) -> szego.Result:
    result = Path(folder, study.stem + ".h5")
    subprocess.run(["szego", "run", study, "-o", result, *(f"--set={s}" for s in settings)], check=True, capture_output=True)
    return szego.load(result)


def canvas(count: int, width: float, height: float) -> tuple[Figure, Any]:
    figure, axes = plt.subplots(1, count, figsize=(width, height), layout="constrained")
    return figure, axes


def field(case: szego.Case, height: float, box: Box | None = None, **style: Any) -> Figure:
    figure, axes = canvas(1, 7, height)
    plot.field(case, axes, box=box, **style)
    return figure


def fields() -> Pictures:
    line, wing = solved("microstrip", width=2), solved("lift-curve", degrees=8)
    section, cell = solved("extrusion"), solved("composite", fraction=0.7)
    yield "transmission-line", field(line, 3.2, (-3.5, 3.5, 0, 3.2))
    yield "thermal-bridge", field(solved("thermal-bridge"), 3, (0, 0.12, 0, 0.0475))
    yield "seepage", field(solved("seepage", base=2), 2.3, (-3, 3, -1, 0))
    yield "airfoil", field(wing, 3.2, (-0.4, 1.4, -0.4, 0.45), streamlines=False)
    yield "obstacles", field(solved("obstacles", tilt="-pi/3"), 4, (-3, 3, -2, 2))
    yield "composite", field(cell, 3.6)
    figure, axes = canvas(1, 7, 4.5)
    plot.stress(section, axes)
    yield "torsion", figure

    figure, strip = canvas(4, 10, 2.3)
    for axes, case, box in zip(strip, (line, wing, cell), ((-2, 2, 0, 3.6), (-0.2, 1.2, -0.6, 0.66), (-0.6, 1.2, -0.6, 1.02))):
        plot.field(case, axes, box=box, colorbar=False, streamlines=case is not wing)
    plot.field(section, strip[3], colorbar=False, streamlines=False)
    for axes in strip:
        axes.set_axis_off()
    yield "strip", figure

    figure, row = canvas(3, 10, 2.9)
    examples = (solved("paper-1-eccentric", relation="cauchy", N=48), solved("paper-2-confocal-mixed", N=40),
                solved("paper-3-confocal-schwarz", N=44))
    for axes, case in zip(row, examples):
        plot.field(case, axes)
    yield "paper", figure


def sweeps(folder: str) -> Pictures:
    figure, axes = canvas(1, 7, 3.6)
    plot.convergence(swept(ROOT / "studies/large-n.toml", folder), axes)
    yield "large-n", figure

    page = (ROOT / "docs/tutorial.md").read_text()
    for language, name in (("xml", "shield.svg"), ("toml", "line.toml")):
        Path(folder, name).write_text(re.findall(rf"^```{language}\n(.*?)^```", page, re.S | re.M)[0])
    result = swept(Path(folder, "line.toml"), folder, "shift={from=0, to=1.4, step=0.2}")
    figure, (left, right) = canvas(2, 9, 3)
    plot.field(result.case(5), left)
    plot.against(result, "shift", "impedance", right)
    yield "tutorial", figure


def maps() -> Pictures:
    figure, pair = canvas(2, 7, 3.4)
    plot.grid(solved("l-shape-map", map={"centre": 0.6 + 0.6j}), pair)
    yield "map-disc", figure
    figure, pair = canvas(2, 7, 3)
    shapes = [[0, 3, 3 + 2j, 2j], [0.5 + 0.5j, 1.3 + 0.6j, 0.8 + 1.4j], [2 + 0.4j, 2.4 + 1.5j]]
    plot.grid(szego.conformal_map(shapes, "circles", centre=1.6 + 1j), pair, kind="square")
    yield "map-circles", figure


def panels() -> Pictures:
    nodes_on_panel, corner = 16, 1 + 1j
    walls = [{"name": "wall", "polygon": [0, 2, 2 + 1j, corner, 1 + 2j, 2j], "condition": "dirichlet", "data": 0},
             {"name": "hole", "circle": {"centre": 0.55 + 0.55j, "radius": 0.3}, "condition": "dirichlet", "data": 1}]
    case = szego.solve({"domain": {"kind": "general"}, "boundary": walls}, tolerance=1e-8)
    figure, (left, right) = canvas(2, 7, 3.2)
    for (loop,) in case.boundaries.values():
        z = loop["z"].reshape(-1, nodes_on_panel)
        starts, across = z[:, 0], 0.03j * np.exp(1j * np.angle(z[:, 1] - z[:, 0]))
        for line in [np.append(z, z[0, 0]), *np.c_[starts - across, starts + across]]:
            left.plot(line.real, line.imag, color="black", linewidth=0.7)
    z = case.boundaries["wall"][0]["z"]
    distances = np.sort(np.abs(z - corner)[np.isclose(z.imag, corner.imag, rtol=0, atol=1e-12) & (z.real > corner.real)])
    right.semilogy(np.arange(1, len(distances) + 1), distances, "o", color="black", markersize=2)
    left.set(aspect="equal", xlabel="x", ylabel="y")
    right.set(xlabel="node along one side", ylabel="distance from the re-entrant corner")
    yield "panels", figure


def main() -> None:
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs/pictures"
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for pictures in (fields(), sweeps(folder), maps(), panels()):
            for name, figure in pictures:
                plot.save(figure, target / f"{name}.png", dpi=DPI)
                plt.close(figure)


if __name__ == "__main__":
    main()
