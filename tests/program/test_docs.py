"""The examples in the README and the manual run as printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import BUILD, ROOT, szego, table, write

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
    assert Path("results/ring-plots/convergence.png").exists() and table("results/ring.h5")["defect"][-1] < 1e-12


def test_the_general_domain():
    szego("run", write(blocks("docs/general-domains.md", "toml")[0]), "-o", "out.h5")
    assert list(table()["size"]) == [0.2, 0.4] and all(table()["flux_core"] > 0)


@pytest.mark.parametrize("page", ["docs/commands.md", "docs/clusters.md"])
def test_the_commands_of_a_page(page):
    assert blocks(page, "sh")
    run_in_a_checkout(blocks(page, "sh"))


def test_the_python_examples():
    szego("run", ROOT / "studies/paper-1-eccentric.toml")
    for example in blocks("docs/results.md", "python"):
        done = subprocess.run([sys.executable, "-Bc", example], capture_output=True, text=True,
                              env={**os.environ, "PYTHONPATH": str(BUILD / "share/szego/python")})
        assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
