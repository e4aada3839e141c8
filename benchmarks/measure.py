"""Runs the program and the library benchmarks, and returns what they cost."""

from __future__ import annotations

import csv
import io
import json
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Sequence

ROOT = Path(__file__).resolve().parents[1]
BIN = ROOT / "build" / "bin"
STUDIES = ROOT / "benchmarks" / "studies"
MIB = 2**20
Rows = Iterator[Sequence[object]]


def output(*words: object, stdout: int = subprocess.PIPE) -> str:
    done = subprocess.run([str(word) for word in words], stdout=stdout, stderr=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout or ""


def seconds_of(*words: object) -> float:
    """The whole process, with its output thrown away."""
    start = time.perf_counter()
    output(*words, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


@dataclass(frozen=True)
class Run:
    seconds: float
    cases: list[dict[str, str]]

    def __getitem__(self, column: str) -> float:
        """The largest value over the cases."""
        return max(float(case[column]) for case in self.cases)


def run(study: Path, *settings: str, ranks: int = 1, repeats: int = 1, launcher_options: Sequence[str] = (),
        keep: Path | None = None) -> Run:
    """The fastest of some fresh runs, which is the one that the machine disturbed least."""
    launcher = ["mpiexec", "-n", ranks, *launcher_options] if ranks > 1 else []
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
            result = Path(folder, "result.h5")
            seconds = seconds_of(*launcher, BIN / "szego", "run", study, "-o", result, *(f"--set={s}" for s in settings))
            runs.append(Run(seconds, list(csv.DictReader(io.StringIO(output(BIN / "szego", "table", result, "--csv"))))))
            if keep is not None:
                result.replace(keep)
    return min(runs, key=lambda done: done.seconds)


def library(pattern: str) -> dict[str, dict[str, Any]]:
    """By name, the fastest repetition with its counters and its "seconds"."""
    report = json.loads(output(BIN / "library_benchmarks", "--benchmark_format=json", f"--benchmark_filter={pattern}"))
    runs = [entry for entry in report["benchmarks"] if entry["run_type"] == "iteration"]
    return {entry["name"].split("/iterations")[0]: {**entry, "seconds": entry["real_time"] * 1e-9}
            for entry in sorted(runs, key=lambda entry: -float(entry["real_time"]))}


def traffic(study: Path, *settings: str, ranks: int, star_forests: bool = False) -> tuple[Run, int, int]:
    """The most messages and bytes that any rank sends, collectives included, by Open MPI's own monitor.

    It sees a persistent request as one empty message, so the bytes of `star_forests` come from PETSc's log. Making that
    log takes many small messages of its own.
    """
    with tempfile.TemporaryDirectory() as folder:
        parameters = {"pml": "ob1,monitoring", "pml_monitoring_enable": "1", "pml_monitoring_enable_output": "3",
                      "pml_monitoring_filename": f"{folder}/sent", "mpi_yield_when_idle": "1"}
        options = [w for item in parameters.items() for w in ("--mca", *item)]
        log = Path(folder, "petsc.txt")
        if star_forests:
            options += ["-x", f"PETSC_OPTIONS=-log_view :{log}"]
        done = run(study, *settings, ranks=ranks, launcher_options=options)
        of_petsc = re.findall(r"^MPI (?:Msg Len|Message Lengths)[^:]*: +(\S+)", log.read_text(), re.M)[0] if star_forests else 0
        sent = [[line.split() for line in file.read_text().splitlines() if line.startswith(("E\t", "I\t"))]
                for file in Path(folder).glob("sent*")]
    return (done, max(sum(int(line[5]) for line in lines) for lines in sent),
            max(sum(int(line[3]) for line in lines) for lines in sent) + round(float(of_petsc)))


def cpu_outside_mpi(study: Path, ranks: int) -> tuple[Run, float]:
    """The seconds of the busiest rank."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "seconds")
        done = run(study, ranks=ranks, launcher_options=[
            "--mca", "mpi_yield_when_idle", "1", "-x", f"LD_PRELOAD={BIN.parent / 'benchmarks' / 'liboutside_mpi.so'}",
            "-x", f"SZEGO_CPU_FILE={log}"])
        return done, max(map(float, log.read_text().split()))
