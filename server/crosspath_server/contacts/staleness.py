"""Which pairs' days new batches can have changed."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.db import connection

from crosspath.intervals import count_up
from crosspath.sensing.pairs import Pairs
from crosspath.units import DAY_S
from crosspath_server.batches.models import StoredBatch

# A device's batches of one day count as one span, since that day is measured whole in any case.
# A room station is nobody's contact. It is never heard, but it does hear.
_HEARD_NEAR = """
    SELECT own.participant_id, other.participant_id, b.start_s, b.end_s,
        min(h.first_s), max(h.last_s)
    FROM (
        SELECT device_id, min(start_s) AS start_s, max(end_s) AS end_s FROM batches_storedbatch
        WHERE id IN ({batches}) GROUP BY device_id, start_s / 86400
    ) b
    JOIN devices_device sender ON sender.id = b.device_id
    JOIN devices_device own ON own.participant_id = sender.participant_id
    JOIN batches_hearing h ON h.{own}_id = own.id
        AND h.last_s >= b.start_s - {margin_s} AND h.first_s <= b.end_s + {margin_s}
    JOIN devices_device other ON other.id = h.{other}_id
    JOIN participants_participant listener ON listener.id = {listener}.participant_id
    WHERE listener.place = ''
    GROUP BY 1, 2, 3, 4
"""
_WAYS = (
    {"own": "observer", "other": "subject", "listener": "own"},
    {"own": "subject", "other": "observer", "listener": "other"},
)


def stale_pairs(new: Sequence[StoredBatch], margin_s: int) -> Iterator[tuple[int, Pairs]]:
    """Each day, with the pairs of the batches' participants that were heard near their spans."""
    batches, rows = ", ".join(str(batch.pk) for batch in new), []
    with connection.cursor() as cursor:
        for way in _WAYS:
            cursor.execute(_HEARD_NEAR.format(margin_s=margin_s, batches=batches, **way))
            rows += cursor.fetchall()
    one, other, start_s, end_s, first_s, last_s = np.array(rows, np.int64).reshape(-1, 6).T
    first_day = (np.maximum(first_s, start_s) - margin_s) // DAY_S
    last_day = (np.minimum(last_s, end_s) + margin_s) // DAY_S
    row, days = count_up(first_day, (last_day + 1) * (one != other))
    keys = (np.minimum(one, other) << 32 | np.maximum(one, other))[row]
    for day in np.unique(days).tolist():
        yield day, Pairs(*np.divmod(np.unique(keys[days == day]), 2**32))
