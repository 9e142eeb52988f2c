"""Put rows in order, and leave out those that say nothing new."""

import numpy as np

from crosspath.coded import CodedSpells, Floats, opens_run, order_by
from crosspath.reading.places import Places


def drop_repeats(
    spells: CodedSpells,
    places: Places,
    measure: Floats | None,
    notes: list[str],
    *,
    keep_repeats: bool = False,
) -> tuple[CodedSpells, Places, Floats | None]:
    """Sort, and drop repeats, self-contacts and rows of no length.

    The arrays of ``spells`` and ``measure`` are overwritten, since a copy would double the memory
    that a large file needs.
    """
    lower = np.minimum(spells.i, spells.j)
    np.maximum(spells.i, spells.j, out=spells.j)
    spells.i[:] = lower
    del lower
    measures = [] if measure is None else [measure.view(np.int64)]
    order = order_by([*spells.sort_keys(), *measures, places.lines])
    columns = [*spells.columns.values(), *measures]
    for column in columns:
        column[:] = column[order]
    places = places.take(order)
    del order

    is_self, is_instant = spells.i == spells.j, spells.start == spells.end
    is_kept = ~(is_self | is_instant)
    if not keep_repeats:
        is_repeat = ~opens_run([*spells.sort_keys(), *measures]) & is_kept
        places.report(is_repeat, "repeated", "left out {}", notes)
        is_kept &= ~is_repeat
    places.report(is_self, "self-contact", "left out {}", notes)
    sentence = "left out {}; if start and end are the first and last slots' times, give --stamp"
    is_timed = bool(spells.start.any())
    places.report(
        is_instant & ~is_self, "zero-length", sentence if is_timed else "left out {}", notes
    )

    count = int(is_kept.sum())
    if count < len(is_kept):
        for column in columns:
            column[:count] = column[is_kept]
    kept = CodedSpells(**{name: column[:count] for name, column in spells.columns.items()})
    return kept, places.take(is_kept), None if measure is None else measure[:count]
