"""Random draws on plain arrays, of which the null models and the reconstruction are made."""

import numpy as np

from crosspath.coded import Integers, Mask, opens_run, order_by
from crosspath.epidemics.checks import check_seed

Seed = int | np.random.Generator
# Without idle turns, two links would change partners in every round, and end as they began.
_IDLE_SHARE = 0.1


def generator(seed: Seed) -> np.random.Generator:
    """Start a stream of random numbers from a seed, or go on with one."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(check_seed(seed))


def shuffled_within(blocks: Integers, random: np.random.Generator) -> Integers:
    """Return the order that sorts rows by block, and at random within each."""
    return order_by([blocks, random.permutation(len(blocks))])


def permutation_within(blocks: Integers, random: np.random.Generator) -> Integers:
    """Return a random permutation that takes each row to one of the same block."""
    permutation = np.empty(len(blocks), np.int64)
    permutation[np.argsort(blocks, kind="stable")] = shuffled_within(blocks, random)
    return permutation


def pairs_among(people: Integers, count: int, random: np.random.Generator) -> Integers:
    """Draw distinct pairs of some people, as two rows."""
    ranks = random.choice(len(people) * (len(people) - 1) // 2, count, replace=False)
    second = ((1 + np.sqrt(1 + 8 * ranks)) // 2).astype(np.int64)
    return np.stack([people[ranks - second * (second - 1) // 2], people[second]])


def pairs_between(
    some: Integers, others: Integers, count: int, random: np.random.Generator
) -> Integers:
    """Draw distinct pairs of one person from each of two separate sets, as two rows."""
    ranks = random.choice(len(some) * len(others), count, replace=False)
    return np.stack([some[ranks // len(others)], others[ranks % len(others)]])


def swap_once(a: Integers, b: Integers, blocks: Integers, random: np.random.Generator) -> Integers:
    """Couple the links ``a``–``b`` of each block at random, and let couples exchange their ``b``.

    A couple does not if that would join a node to itself, or make a link that is already there or
    that another couple wants. Returns the new ``b``.
    """
    order = shuffled_within(blocks, random)
    shift = random.integers(2)  # So that no block is always left with its last link single.
    one, other = order[shift:-1:2], order[shift + 1 :: 2]
    is_tried = (blocks[one] == blocks[other]) & (random.random(len(one)) > _IDLE_SHARE)
    one, other = one[is_tried], other[is_tried]

    first, second = np.concatenate([a, a[one], a[other]]), np.concatenate([b, b[other], b[one]])
    is_barred = (first == second) | _is_repeated(first, second)
    is_free = ~is_barred[len(a) :].reshape(2, -1).any(axis=0)
    one, other = one[is_free], other[is_free]
    swapped = b.copy()
    swapped[one], swapped[other] = b[other], b[one]
    return swapped


def _is_repeated(a: Integers, b: Integers) -> Mask:
    keys = np.minimum(a, b) << 32 | np.maximum(a, b)
    order = np.argsort(keys)
    is_new = opens_run([keys[order]])
    is_repeated = np.empty(len(keys), np.bool_)
    is_repeated[order] = ~(is_new & np.roll(is_new, -1))
    return is_repeated
