"""install-dependencies.sh chooses between apt and conda. Its PATH has only stand-ins for them."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, write


@pytest.fixture(autouse=True)
def checkout(in_scratch_folder):
    shutil.copytree(ROOT / "jobs", "jobs")
    shutil.copy(ROOT / "environment.yml", ".")
    Path("bin").mkdir()
    for tool in ("dirname", "sed"):
        Path("bin", tool).symlink_to(shutil.which(tool))


def install(**programs):
    for name, script in {"id": "echo 1000", **programs}.items():
        Path(write(f"#!/bin/sh\n{script}", f"bin/{name.replace('_', '-')}")).chmod(0o755)
    return subprocess.run(["jobs/install-dependencies.sh", "test"], env={"PATH": str(Path("bin").absolute())},
                          capture_output=True, text=True)


@pytest.mark.parametrize("conda", ["micromamba", "mamba", "conda"])
@pytest.mark.parametrize("system", [{}, {"apt_get": "exit 1"}, {"apt_get": "exit 1", "sudo": "exit 1"}])
def test_without_apt_or_root_conda_is_asked(conda, system):
    assert install(**system, **{conda: 'echo "$@" >asked'}).returncode == 0
    words = Path("asked").read_text().split()
    assert words[0] == "create" and {"conda-forge", "libboost-devel", "pytest", str(Path("build/conda").absolute())} < set(words)


@pytest.mark.parametrize("system, advice", [({}, "missing: cmake"), ({"apt_get": "exit 1"}, "apt-get install")])
def test_without_any_installer_the_user_is_told_what_to_do(system, advice):
    done = install(**system)
    assert done.returncode == 1 and advice in done.stderr and "micromamba" in done.stderr


def test_the_recipe_has_the_projects_version():
    version = (ROOT / "CMakeLists.txt").read_text().split("project(szego VERSION ")[1].split()[0]
    assert f"version: {version}\n" in (ROOT / "conda/recipe.yaml").read_text()
