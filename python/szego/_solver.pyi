from typing import Any, Callable

from numpy.typing import NDArray

def solve(
    file: bytes, content: Any, overrides: dict[str, Any], poll: Callable[[], None], /
) -> tuple[dict[str, Any], dict[str, Any], dict[str, NDArray[Any]], bool]: ...
def map_domain(
    attributes: dict[str, Any], arrays: dict[str, NDArray[Any]], poll: Callable[[], None], /
) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]: ...
def finish() -> None: ...
