"""A batch's tables of spans, as phones and cards both make them."""

from collections.abc import Iterable

from crosspath_protocol.batch import Gaps, Spans


def gaps_from(stretches: Iterable[tuple[int, int, str]], zero_s: int) -> Gaps:
    """Join the stretches that touch and have the same cause, and count them from `zero_s`.

    Each is a start, an end and a cause, and they are in order. What precedes `zero_s` is cut off.
    """
    joined = Gaps([], [], [])
    for start_s, end_s, cause in stretches:
        start_s, end_s = max(start_s - zero_s, 0), end_s - zero_s
        if (joined.end_s[-1:], joined.cause[-1:]) == ([start_s], [cause]):
            joined.end_s[-1] = end_s
        elif start_s < end_s:
            joined.start_s.append(start_s)
            joined.end_s.append(end_s)
            joined.cause.append(cause)
    return joined


def spans_from(stretches: Iterable[tuple[int, int]], zero_s: int) -> Spans:
    """The same, for stretches that have no cause."""
    joined = gaps_from(((start_s, end_s, "") for start_s, end_s in stretches), zero_s)
    return Spans(joined.start_s, joined.end_s)
