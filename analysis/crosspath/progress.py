"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[int, int], object]
"""Called with the work done and the work in all. An exception from it stops the work."""


def unreported(done: int, total: int) -> None:
    """Stand in for a caller who does not ask."""
