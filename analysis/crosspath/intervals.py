"""Arithmetic on arrays of times, and on intervals ``[start, end)``."""

import numpy as np
from numpy.typing import ArrayLike

from crosspath.coded import Integers

# Unix time reaches this in 2286, and passed it in 1970 if counted in milliseconds.
TIME_LIMIT_S = 10**10


def commonest(values: ArrayLike) -> int:
    """Return the most frequent value, or the smallest of several."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def grid_origin_s(starts: Integers, slot_s: int) -> int:
    """Return where the first slot begins, on the grid that fits most of some rising starts."""
    first = int(starts[0])
    return first - (-commonest((starts - first) % slot_s)) % slot_s


def count_up(first: Integers, stop: Integers) -> tuple[Integers, Integers]:
    """Spell out each ``range(first, stop)``: return every item's row, and its value."""
    counts = np.maximum(stop - first, 0)
    row = np.arange(len(counts)).repeat(counts)
    return row, first[row] + np.arange(len(row)) - (counts.cumsum() - counts)[row]
