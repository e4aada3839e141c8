"""Prints the tables of docs/performance.md: run.py [PART]..., by default all of them."""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path
from typing import Callable, Sequence

from general import drawings, hard, many_holes, maps, materials, panel_counts, panel_memory, panels, peer
from measure import BIN, MIB, ROOT, STUDIES, Rows, Run, library, output, run, seconds_of, traffic

MILLION = STUDIES / "million.toml"
PHASES = ("sampling", "setup", "lsqr", "checking", "writing")
ROBIN = ("outer.a=2 + sin(t)", "outer.b=1", "inner.a=1", "inner.b=1 + 0.5*cos(2*t)")


def laplace(condition: str) -> list[str]:
    return [f"outer.condition={condition}", f"inner.condition={condition}", *(ROBIN if condition == "robin" else ())]


def with_derived_data(study: Path, folder: str) -> Path:
    copy = Path(folder, study.name)
    copy.write_text("".join(line for line in study.read_text().splitlines(True) if not line.startswith("data")))
    return copy


def large(unit: float) -> Rows:
    yield ("whole process", "seconds", "units", "MiB a rank", "iterations", "error", *PHASES)

    def row(name: str, done: Run) -> Sequence[object]:
        return (name, f"{done.seconds:.2f}", f"{done.seconds / unit:.1f}", f"{done['peak_memory'] / MIB:.0f}",
                f"{done['iterations']:.0f}", f"{done['error']:.0e}", *(f"{done['seconds_' + p]:.3f}" for p in PHASES))

    with tempfile.TemporaryDirectory() as folder:
        derived = with_derived_data(MILLION, folder)
        for ranks, suffix in ((1, ""), (2, ", 2 ranks")):
            yield row("start-up (N = 8)" + suffix, run(MILLION, "N=8", ranks=ranks, repeats=5))
            yield row("N = 2²⁰" + suffix, run(MILLION, ranks=ranks, repeats=5))
            yield row("N = 2²⁰, `guess = false`" + suffix, run(MILLION, "guess=false", ranks=ranks, repeats=2))
            yield row("N = 10⁷" + suffix, run(MILLION, "N=1e7", ranks=ranks, repeats=2))
            yield row("Robin, N = 2²⁰" + suffix, run(derived, *laplace("robin"), ranks=ranks, repeats=2))
        for kind in ("matrix-free", "assembled"):
            yield row(f"N = 2¹⁶, {kind}", run(MILLION, "N=65536", f"operator={kind}", "guess=false", repeats=2))


def small(unit: float) -> Rows:
    yield ("after start-up", "seconds", "units", "baseline / this", *PHASES[:-1])
    found = library("baseline|solve_with|two_ellipses|read_curves")
    names = {
        "baseline_svd": "baseline: N = 1024, dense, by `dgelsd`", "baseline_qr": "the same by `dgels`",
        "solve_with/assembled": "N = 1024, assembled", "solve_with/matrix_free": "N = 1024, matrix-free",
        "two_ellipses/fixed": "two ellipses with their map, N = 640", "two_ellipses/automatic": "the same, automatic N",
        "evaluate_two_ellipses": "evaluating it at 10⁶ points",
        **{f"read_curves/{10**k}": f"two tables of {10**k:,} points to a map" for k in (4, 5, 6)},
    }
    for key, name in names.items():
        seconds = found[key]["seconds"]
        ratio = f"{found['baseline_svd']['seconds'] / seconds:.0f}" if key.startswith(("baseline", "solve")) else ""
        yield (name, f"{seconds:.3g}", f"{seconds / unit:.3g}", ratio,
               *(f"{found[key][phase]:.4f}" if phase in found[key] else "" for phase in PHASES[:-1]))
    done = run(MILLION, "N=65536", "singular_values=true")
    seconds = done["seconds_singular_values"]
    yield ("extreme singular values, N = 2¹⁶", f"{seconds:.3g}", f"{seconds / unit:.3g}", *[""] * 5)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        run(MILLION, keep=Path(folder, "million.h5"))
        seconds = min(seconds_of(BIN / "szego", "eval", Path(folder, "million.h5"), "--grid", "500x500") for _ in range(3))
    yield ("`eval --grid 500x500` at N = 2²⁰, whole process", f"{seconds:.3g}", f"{seconds / unit:.3g}", *[""] * 5)
    (python,) = re.findall(r"^_Python_EXECUTABLE:\w+=(.*)", (BIN.parent / "CMakeCache.txt").read_text(), re.M)
    said = output("env", f"PYTHONPATH={BIN.parent / 'share/szego/python'}", python, "-B", ROOT / "benchmarks/python_call.py",
                  ROOT / "studies/cooled-pipe.toml")
    for name, seconds in zip(("`szego.solve` of `cooled-pipe.toml`", "its cost beyond the solve"), map(float, said.split())):
        yield (name, f"{seconds:.3g}", f"{seconds / unit:.3g}", *[""] * 5)


def iterations(_: float) -> Rows:
    yield ("study", "Schwarz", "Dirichlet", "Neumann", "Robin")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("million", "near-slit", "thin-ring", "narrow-gap"):
            study = with_derived_data(STUDIES / f"{name}.toml", folder)
            cells = []
            for condition in ("", "dirichlet", "neumann", "robin"):
                conditions = laplace(condition) if condition else []
                counts = [case["iterations"] for case in
                          run(study, *conditions, "guess=['auto', 'false']", "N=[4096, 16384, 65536]").cases]
                cells.append(f"{' '.join(counts[:3])} ({' '.join(counts[3:])})")
            yield (name, *cells)


def sweeps(_: float) -> Rows:
    yield ("cases at N = 32", "ranks", "seconds", "ms a case")
    for count, ranks in ((1000, 1), (10000, 1), (10000, 2)):
        done = run(STUDIES / "sweep.toml", f"count={count}", ranks=ranks, repeats=3)
        yield (count, ranks, f"{done.seconds:.2f}", f"{1000 * done.seconds / count:.2f}")


def counts(_: float) -> Rows:
    yield ("ranks", "N", "iterations", "messages a rank", "MiB sent a rank", "peak MiB a rank")
    for ranks in (2, 4, 8, 16):
        done, messages, sent = traffic(ROOT / "studies" / "scaling-weak.toml", f"P={ranks}", "modes=2^18", ranks=ranks)
        yield (ranks, f"{done['N']:.0f}", f"{done['iterations']:.0f}", messages, f"{sent / MIB:.1f}",
               f"{done['peak_memory'] / MIB:.0f}")


def main() -> None:
    parts: dict[str, Callable[[float], Rows]] = {
        part.__name__: part
        for part in (large, small, iterations, sweeps, counts, panels, hard, many_holes, materials, drawings, maps, peer,
                     panel_memory, panel_counts)}
    chosen = sys.argv[1:] or list(parts)
    if not set(chosen) <= set(parts):
        raise SystemExit(f"choose from {', '.join(parts)}")
    unit = library("unit")["unit"]["seconds"]
    print(f"unit: {unit:.4f} s")
    for name in chosen:
        print(f"\n{name}\n")
        for number, cells in enumerate(parts[name](unit)):
            print("|", " | ".join(map(str, cells)), "|" + ("\n" + "| --- " * len(cells) + "|" if number == 0 else ""), flush=True)


if __name__ == "__main__":
    main()
