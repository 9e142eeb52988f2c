"""From a pair's sightings to its level: the RSSI that stands for its distance."""

from typing import NamedTuple

import numpy as np

from crosspath.coded import Floats, Integers
from crosspath.distance.smoothing import smooth
from crosspath.sensing.calibration import Calibration


class Readings(NamedTuple):
    """A row for each pair and window, in that order, and a column for each direction."""

    pair: Integers
    window: Integers
    mean_dbm: Floats
    """Zero where the count is."""
    counts: Integers

    @classmethod
    def add_up(
        cls, pair: Integers, window: Integers, row: Integers, direction: Integers, rssi_dbm: Floats
    ) -> "Readings":
        """The last three describe sightings. One of unknown strength (NaN) counts for nothing."""
        known = ~np.isnan(rssi_dbm)
        cell, size = (2 * row + direction)[known], 2 * len(window)
        counts = np.bincount(cell, minlength=size)
        mean_dbm = np.bincount(cell, rssi_dbm[known], size) / np.maximum(counts, 1)
        return cls(pair, window, mean_dbm.reshape(-1, 2), counts.reshape(-1, 2))

    def merged_dbm(self) -> Floats:
        """The directions weigh the same however often each scanned, as each has its own bias."""
        directions = (self.counts[:, 0] > 0).astype(np.int64) + (self.counts[:, 1] > 0)
        total_dbm = self.mean_dbm[:, 0] + self.mean_dbm[:, 1]
        unknown = np.full(len(total_dbm), np.nan)
        return np.asarray(np.divide(total_dbm, directions, out=unknown, where=directions > 0))


def estimate_levels(readings: Readings, evidence_db: Floats, calibration: Calibration) -> Floats:
    """Merge the directions, add what else is known of each row, and smooth over windows."""
    level_dbm = readings.merged_dbm() + evidence_db
    if not calibration.memory_s:
        return level_dbm
    # Many readings average fading away, but not the shadow of a body, which is about as large.
    each_way = readings.counts / (readings.counts + 1)
    precision = each_way[:, 0] + each_way[:, 1]
    drift = calibration.window_s / calibration.memory_s
    return smooth(readings.pair, readings.window, level_dbm, precision, drift)
