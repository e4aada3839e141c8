"""Reads szego results: ``szego.load("result.h5")``."""

from .result import Case, Result, ResultError, load

__all__ = ["Case", "Result", "ResultError", "load"]
