"""Keep a measure's work within bounds: do it all, sample, or refuse.

Costs are seconds of one core, worked out from the network's size and never from a clock, so that
every machine makes the same choice.
"""

import math
from collections.abc import Callable, Iterator
from numbers import Integral

import numpy as np

from crosspath.coded import Floats, Integers
from crosspath.epidemics.checks import check_seed
from crosspath.errors import InputError
from crosspath.progress import Progress
from crosspath.risk.scores import Scores
from crosspath.units import format_duration

_LONGEST_S = 600
_LONGEST_WITHOUT_SAMPLING_S = 20
_BLOCK_S = 0.3  # A kernel cannot be interrupted.
_LARGEST_BLOCK = 512
_FEWEST_BATCHES = 16  # Their scatter gives the standard error.


class TooLargeError(InputError):
    """The network is too large for one measure, though others may work."""


def check_affordable(people: int, *, cost_each_s: float) -> None:
    """Refuse a measure that needs a pass over the contacts for everyone, if that is too slow."""
    if people * cost_each_s > _LONGEST_S:
        raise TooLargeError(
            f"this measure passes over all contacts for each of {people:,} people, which would "
            f"take about {format_duration(people * cost_each_s)}, and a sample cannot stand in; "
            "select fewer people or days, or rank by simulation"
        )


def blocks(count: int, size: int, progress: Progress | None) -> Iterator[slice]:
    """Cut work into blocks, between which progress is shown and Ctrl-C is heard."""
    for first in range(0, count, size):
        yield slice(first, min(first + size, count))
        if progress is not None:
            progress(min(first + size, count), count)


def block_size(cost_each_s: float, *, grain: int = 1) -> int:
    """Return how many people to give a kernel that works on ``grain`` of them at once."""
    return min(math.ceil(_BLOCK_S / cost_each_s / grain) * grain, _LARGEST_BLOCK)


def sample_size(sources: int, *, cost_each_s: float, samples: int | None) -> int:
    """Return how many of the sources to follow."""
    if samples is None:
        samples = max(int(_LONGEST_WITHOUT_SAMPLING_S / cost_each_s), _FEWEST_BATCHES)
    elif not (isinstance(samples, Integral) and samples >= 2):
        raise InputError(
            f"samples must be a whole number, at least 2, not {samples!r}", field="samples"
        )
    return min(int(samples), sources)


def shuffled(items: Integers, seed: int) -> Integers:
    """Return the items in the order in which a sample takes them."""
    return np.random.default_rng(check_seed(seed)).permutation(items)


def sampled(
    score: Floats, standard_error: Floats, *, count: int, sources: int, seed: int
) -> Scores:
    """Return an estimate that says it is one."""
    note = (
        f"estimated from the paths of {count:,} of {sources:,} people, chosen at random; "
        "raise samples for smaller errors"
    )
    return Scores(score, standard_error, (note,), {"samples": count, "seed": int(seed)})


def sum_over_sources(
    sources: Integers,
    add_up: Callable[[Integers], Floats],
    *,
    cost_each_s: float,
    samples: int | None,
    seed: int,
    progress: Progress | None,
    grain: int = 1,
) -> Scores:
    """Sum what each source adds to everyone's score or, from a sample, estimate that sum."""
    order = shuffled(sources, seed)
    count = sample_size(len(sources), cost_each_s=cost_each_s, samples=samples)
    size = block_size(cost_each_s, grain=grain)
    if count == len(sources):
        parts = (add_up(sources[block]) for block in blocks(count, size, progress))
        return Scores(sum(parts, np.zeros(1)))

    total = squares = np.zeros(1)
    size = min(size, max(count // _FEWEST_BATCHES, 1))
    for block in blocks(count, size, progress):
        part = add_up(order[block])
        total, squares = total + part, squares + part**2 / len(order[block])
    variance = np.maximum(squares - total**2 / count, 0.0) / (math.ceil(count / size) - 1)
    error = np.sqrt(variance / count * (1 - count / len(sources)))
    estimate = sampled(total / count, error, count=count, sources=len(sources), seed=seed)
    return estimate.times(len(sources))
