"""The type of every array that the package hands out."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
