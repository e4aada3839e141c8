"""Runs the real program. The tests start in an empty folder."""

import csv
import io
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SZEGO_BUILD", ROOT / "build"))
SZEGO = BUILD / "bin" / "szego"
MPIEXEC = os.environ.get("SZEGO_MPIEXEC", "mpiexec")
SANITIZED = os.environ.get("SZEGO_SANITIZE", "OFF") == "ON"
PACKAGE = BUILD / "share" / "szego" / "python"
# An ordinary Python cannot load sanitized modules, so there the package evaluates through the program.
sys.path.insert(0, str(ROOT / "python" if SANITIZED else PACKAGE))
os.environ["PATH"] += os.pathsep + str(SZEGO.parent)

# u = p (Re e^z + log|z - z0|) has the flux 2 pi p.
RING = """
[parameters]
p = 1
[domain]
kind = "eccentric"
z0 = 0.25
r0 = 0.3
[outer]
condition = "dirichlet"
[inner]
condition = "dirichlet"
[exact]
f = "p*(exp(z) + log(z - z0))"
[solver]
N = 32
"""


# The capacity of a square in one of twice its side, by elliptic integrals; panels_test.cpp derives it.
SQUARE_COAX = 10.234092569368052


def boundary(name, shape, condition="dirichlet", data=0):
    return f'[[boundary]]\nname = "{name}"\n{shape}\ncondition = "{condition}"\n' + f'data = "{data}"\n' * (data is not None)


def general(*boundaries):
    return '[domain]\nkind = "general"\n' + "".join(boundaries)


def unbounded(far, *boundaries):
    return general(*boundaries).replace("\n[[", f'\nunbounded = true\nfar = "{far}"\n[[', 1)


def sweep(count):
    return RING + f"[sweep]\np = {{ from = 1, to = {count}, step = 1 }}\n"


def ring_u(z, p=1):
    return p * (np.exp(z).real + np.log(np.abs(z - 0.25)))


def write(text, name="study.toml"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def command(*words, ranks=1):
    return [str(word) for word in ([MPIEXEC, "-n", ranks] if ranks > 1 else []) + [SZEGO, *words]]


def szego(*words, ranks=1, status=0, env=None, memory=None, file_size=None, **options):
    def set_limits():
        if memory and not SANITIZED:  # AddressSanitizer reserves terabytes
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        if file_size:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    done = subprocess.run(command(*words, ranks=ranks), capture_output=True, text=True, timeout=300,
                          env={**os.environ, **(env or {})}, preexec_fn=set_limits, **options)
    assert done.returncode == status, done.stderr
    return done


def run(text, *flags, result="out.h5", **options):
    return szego("run", write(text), "-o", result, *flags, **options)


def refusal(*words, **options):
    """The message of a command that must exit with 2, speak once and print no data."""
    done = szego(*words, status=2, **options)
    assert done.stderr.count("szego: ") == 1 and "HDF5-DIAG" not in done.stderr and done.stdout == "", done.stderr
    return done.stderr[done.stderr.index("szego: "):].split("\n----------")[0].strip()


def columns(text):
    rows = list(csv.DictReader(io.StringIO(text)))

    def column(name):
        try:
            return np.array([float(row[name]) for row in rows])
        except ValueError:
            return np.array([row[name] for row in rows])

    return {name: column(name) for name in next(csv.reader(io.StringIO(text)))}


def table(result="out.h5"):
    return columns(szego("table", result, "--csv").stdout)


def evaluate(points, *flags, result="out.h5"):
    write("x,y\n" + "".join(f"{z.real!r},{z.imag!r}\n" for z in map(complex, points)), "points.csv")
    return columns(szego("eval", result, "--points", "points.csv", *flags).stdout)


def assert_ring_sweep_is_right(count, result="out.h5"):
    """For sweep(count): every row, and the stored solutions of some."""
    summary = table(result)
    assert list(summary["p"]) == list(range(1, count + 1)) and set(summary["status"]) == {"ok"}
    np.testing.assert_allclose(summary["flux"], 2 * np.pi * summary["p"], rtol=1e-13)
    for case in {0, count // 2, count - 1}:
        np.testing.assert_allclose(evaluate([-0.6j], "--case", case, result=result)["u"], ring_u(-0.6j, case + 1), rtol=1e-12)


def python(code, interpreter=sys.executable, path=PACKAGE, env=None):
    """What a script prints."""
    done = subprocess.run([interpreter, "-Bc", code], capture_output=True, text=True, timeout=300,
                          env={**os.environ, "PYTHONPATH": str(path), "MPLBACKEND": "agg", **(env or {})})
    assert done.returncode == 0, done.stderr
    return done.stdout


def elliptic_ratio(k):
    """K(k)/K'(k), by the arithmetic-geometric mean."""
    def mean(a, b):
        for _ in range(30):
            a, b = (a + b) / 2, np.sqrt(a * b)
        return a

    return mean(1, k) / mean(1, np.sqrt(1 - k**2))


def fault(call, rank=None):
    """The environment in which a call fails; tests/support/faults.cpp lists them."""
    return {"LD_PRELOAD": str(BUILD / "tests" / "libszego_faults.so"), "SZEGO_FAULT": call,
            "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0",
            **({} if rank is None else {"SZEGO_FAULTY_RANK": str(rank)})}


def parts(result="out.h5"):
    return sorted(Path(result + ".parts").glob("part-*"))


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)


def descendants(pid):
    try:
        children = [int(child) for task in Path(f"/proc/{pid}/task").iterdir()
                    for child in (task / "children").read_text().split()]
    except FileNotFoundError:
        return []
    return children + [each for child in children for each in descendants(child)]


def ranks_of(child):
    """MPICH's proxy comes before them."""
    return descendants(child.pid)


def kill(child):
    for pid in [*ranks_of(child), child.pid]:
        try:
            os.kill(pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
    child.communicate()


def grid_of_circles(side):
    """Writes circles.csv with side² of them in the unit square, and returns their centres and their radius."""
    j = np.arange(side**2)
    centres = (j % side + 0.5 + 0.2 * np.sin(j) + 1j * (j // side + 0.5 + 0.2 * np.sin(1.7 * j))) / side
    write("x,y,radius\n" + "".join(f"{z.real!r},{z.imag!r},{0.25 / side}\n" for z in map(complex, centres)), "circles.csv")
    return centres, 0.25 / side
