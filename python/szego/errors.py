"""What the package raises. The messages are the program's."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .case import Case


class ResultError(Exception):
    """The file is not a result that this module reads, or lacks what was asked of it."""


class InputError(ValueError):
    """The problem as posed cannot be solved, or an argument makes no sense."""


class SolveError(RuntimeError):
    """A valid problem could not be solved as accurately as was asked."""

    #: The failed case, with the best solution that was found, if any.
    case: Case | None = None


class SzegoWarning(UserWarning):
    """A reason to doubt a number, or to check how an input was read."""
