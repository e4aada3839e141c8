"""The examples in the README and the manual run as printed."""

import math
import os
import re
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT, SANITIZED, python, szego, table, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def run_in_a_checkout(scripts):
    Path("studies").symlink_to(ROOT / "studies")
    Path("build").symlink_to(BUILD)
    done = subprocess.run(["bash", "-exc", "".join(scripts)], capture_output=True, text=True,
                          env={**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})
    assert done.returncode == 0, done.stderr


def test_the_readme_leads_to_a_convergence_plot():
    write(blocks("README.md", "toml")[0], "ring.toml")
    run_in_a_checkout(blocks("README.md", "sh")[1:])
    if not SANITIZED:
        assert python(*blocks("README.md", "python")) and Path("ring.pdf").exists()
    assert Path("results/ring-plots/convergence.png").exists() and table("results/ring.h5")["defect"][-1] < 1e-12


def test_the_general_domain():
    szego("run", write(blocks("docs/general-domains.md", "toml")[0]), "-o", "out.h5")
    assert list(table()["size"]) == [0.2, 0.4] and all(table()["flux_core"] > 0)


@pytest.mark.parametrize("page", ["docs/commands.md", "docs/clusters.md", "docs/maps.md", "docs/drawings.md"])
def test_the_commands_of_a_page(page):
    assert blocks(page, "sh")
    run_in_a_checkout(blocks(page, "sh"))


@pytest.mark.skipif(SANITIZED, reason="an ordinary Python cannot load sanitized modules")
def test_the_maps_page_draws_its_pictures():
    assert "nan" not in python("".join(blocks("docs/maps.md", "python")))
    assert {file.name for file in Path().glob("*.png")} == {file.name for file in (ROOT / "docs").glob("map-*.png")}


def test_the_python_examples():
    szego("run", ROOT / "studies/paper-1-eccentric.toml")
    for example in blocks("docs/results.md", "python"):
        assert python(example, path=ROOT / "python")


@pytest.mark.skipif(SANITIZED, reason="an ordinary Python cannot load sanitized modules")
def test_the_python_page_needs_no_program():
    no_process = "import subprocess, h5py, matplotlib.pyplot\nsubprocess.Popen = None\n"
    lines = [line.split() for line in python(no_process + "".join(blocks("docs/python.md", "python"))).splitlines()]
    assert float(lines[0][0]) == pytest.approx(math.sqrt(1.09 - 0.6 * math.cosh(2 * math.pi / 7)), abs=1e-11)
    for sides, capacity, exponent in (map(float, line) for line in lines[1:]):
        # From afar, a regular polygon looks like a disc whose radius is its logarithmic capacity.
        side = math.sin(math.pi / sides)
        radius = side * math.gamma(1 / sides) / (2**(1 + 2 / sides) * math.sqrt(math.pi) * math.gamma(1 / 2 + 1 / sides))
        assert capacity == pytest.approx(-2 * math.pi / math.log(radius), rel=1e-3)
        assert exponent == pytest.approx(sides / (sides + 2))
    assert len(lines) == 4 and Path("hexagon.pdf").stat().st_size > 10000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
