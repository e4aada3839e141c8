"""Lends the compiled solver to one thread at a time."""

from __future__ import annotations

import atexit
import importlib
import os
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, Iterator

from .arrays import Array
from .errors import SolveError

#: pip leaves in this file why it could not build the solver.
WHY_MISSING = "without-solver.txt"

# PETSc serves one solve at a time. A function that gives data may fork, and so take the lock again.
_turn = threading.RLock()
_this_thread = threading.local()
_is_exiting = threading.Event()
os.register_at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


@atexit.register
def _finish() -> None:
    """Ends MPI, after any solve in a thread that the interpreter did not wait for."""
    _is_exiting.set()
    with _turn:
        if solver := sys.modules.get(f"{__package__}._solver"):
            solver.finish()


def stop_if_exiting() -> None:
    if _is_exiting.is_set() and threading.current_thread() is not threading.main_thread():
        raise SystemExit


def _missing_solver(error: ImportError) -> SolveError:
    notes = [Path(folder, WHY_MISSING) for folder in sys.modules[str(__package__)].__path__]
    cause = next((note.read_text().strip() for note in notes if note.exists()), str(error))
    return SolveError("solve needs szego built for this Python with MPI, PETSc, SLEPc, parallel HDF5 and toml++; install them, "
                      f"and then the package again. Loading, evaluating and plotting work without them. The cause: {cause}")


@contextmanager
def solver_in_turn() -> Iterator[ModuleType]:
    try:
        solver = importlib.import_module("._solver", __package__)
    except ImportError as error:
        raise _missing_solver(error) from None
    if getattr(_this_thread, "is_solving", False):
        raise SolveError("a function that gives boundary data cannot call solve; solve first, and let it evaluate that case")
    with _turn:
        stop_if_exiting()
        _this_thread.is_solving = True
        try:
            yield solver
        finally:
            _this_thread.is_solving = False


def map_domain(attributes: dict[str, Any], arrays: dict[str, Array]) -> tuple[dict[str, Any], dict[str, Array]]:
    """What a result would hold of the map of a case's domain onto the annulus or the disc."""
    with solver_in_turn() as solver:
        attributes, arrays = solver.map_domain(attributes, arrays, stop_if_exiting)
    return attributes, arrays
