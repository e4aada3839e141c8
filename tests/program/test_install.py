"""The installed product, the Debian package, and the library in another project."""

import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import BUILD, MPIEXEC, ROOT, SANITIZED, fault, python

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not for installing")


def call(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_the_program_works(prefix):
    program, study = prefix / "bin/szego", prefix / "share/szego/studies/measured-ring.toml"
    call(program, "run", study, "-o", "out.h5")
    assert "field.png" in call(program, "plot", "out.h5")
    assert str(program) in call(program, "submit", study, "-o", "other.h5", "--array", 2, "--dry-run")
    assert str(ROOT).encode() + b"/python" not in program.read_bytes()


def assert_the_example_works(*options):
    shutil.copytree(ROOT / "docs/example", "example")
    call("cmake", "-S", "example", "-B", "example/build", *options)
    call("cmake", "--build", "example/build", "--parallel", 2)
    u, flux, _ = map(float, re.findall(r"= ([-+.e\d]+)", call(MPIEXEC, "-n", 2, "example/build/example")))
    assert u == pytest.approx(math.exp(-0.5) + math.log(math.hypot(0.75, 0.1)), abs=1e-12)
    assert flux == pytest.approx(2 * math.pi, abs=1e-12)


def test_an_installation_works_wherever_it_is_moved():
    call("cmake", "--install", BUILD, "--prefix", Path("first").absolute())
    prefix = Path("first").rename("moved here").absolute()
    assert_the_program_works(prefix)
    solve = f"import szego; print(szego.solve({str(prefix / 'share/szego/studies/motz.toml')!r}).summary['corner_exponent'])"
    assert float(python(solve, path=prefix / "share/szego/python")) == pytest.approx(0.5)
    for page in prefix.glob("share/doc/**/*.md"):
        assert [link for link in re.findall(r"\]\(([^)#]+)", page.read_text()) if not (page.parent / link).exists()] == []
    assert_the_example_works(f"-DCMAKE_PREFIX_PATH={prefix}")


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps") or (BUILD / "conda").exists(),
                    reason="this is not a build on Debian's packages")
def test_the_debian_package():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path().absolute())
    (package,) = Path().glob("szego_*.deb")
    needs = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in needs for name in ("libpetsc", "libslepc", "libhdf5-openmpi", "libfftw3", "openmpi-bin", "python3-h5py"))
    call("dpkg-deb", "--extract", package, "root")
    assert_the_program_works(Path("root/usr").absolute())


def test_fetch_content_from_a_git_url():
    for name in ("cmake", "include", "src"):
        shutil.copytree(ROOT / name, Path("origin", name))
    shutil.copy(ROOT / "CMakeLists.txt", "origin")
    git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy the sources"]):
        call(*git, *words)
    # The outer project chooses the launcher. Paths from the scratch folder let one run reuse the last one's objects.
    cached = f"env;CCACHE_BASEDIR={Path().absolute()};ccache" if shutil.which("ccache") else ""
    assert_the_example_works(f"-DSZEGO_URL={Path('origin').absolute().as_uri()}", f"-DCMAKE_CXX_COMPILER_LAUNCHER={cached}")


def test_a_lapack_with_wide_integers_is_refused():
    done = subprocess.run(["cmake", "-S", ROOT, "-B", "wide"], capture_output=True, text=True,
                          env={**os.environ, **fault("wide_lapack")})
    assert done.returncode != 0 and "64-bit integers" in " ".join(done.stderr.split())
