"""Loudness that passes: a phone in a bag is quiet to everyone, until it is taken out."""

import numpy as np

from crosspath.coded import Floats
from crosspath.distance.offsets import ENOUGH_PARTNERS
from crosspath.distance.windows import Windows
from crosspath.sensing.calibration import REACH_WINDOWS

_PRIOR_READINGS = 20
"""As how many readings the belief counts that there is no shadow."""


def without_shadows(windows: Windows) -> Windows:
    """Take off how much louder each device was, in the windows around, than its partners were.

    This rests on the same assumption as loudness, and likewise needs a crowd.
    """
    level_dbm = windows.readings.merged_dbm().repeat(2)
    is_known = ~np.isnan(level_dbm)
    views, keys = windows.views()
    view, partner = views.ravel(), views[:, ::-1].ravel()
    steps = range(-REACH_WINDOWS, REACH_WINDOWS + 1)
    around = [keys.get_indexer(keys + step * windows.devices) for step in steps]

    def total(values: Floats) -> Floats:
        # The last item stands for the views that do not exist, whose position is −1.
        sums = np.bincount(view, np.where(is_known, values, 0), len(keys) + 1)
        return np.asarray(sum(sums[positions] for positions in around), np.float64)

    count = total(np.ones(len(view)))
    own_dbm = total(level_dbm) / np.maximum(count, 1)
    shadow_db = (own_dbm * count - total(own_dbm[partner])) / (count + _PRIOR_READINGS)
    shadow_db *= np.bincount(view, is_known, len(keys)) >= ENOUGH_PARTNERS
    return windows.lowered((shadow_db[view] + shadow_db[partner]).reshape(-1, 2))
