"""The estimator, which the server and ``crosspath distance`` share: each pair in each window."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from crosspath.coded import Floats, Integers, Mask, opens_run, order_by
from crosspath.distance.levels import Readings, estimate_levels
from crosspath.distance.neighbours import neighbour_evidence
from crosspath.distance.offsets import Offsets
from crosspath.sensing.calibration import Calibration


class Sightings(NamedTuple):
    """Devices are numbered from 0. An unknown RSSI is NaN."""

    time_s: Integers
    observer: Integers
    subject: Integers
    rssi_dbm: Floats

    def take(self, rows: Integers | Mask) -> "Sightings":
        return Sightings(
            self.time_s[rows], self.observer[rows], self.subject[rows], self.rssi_dbm[rows]
        )


class Windows(NamedTuple):
    """Sightings added up. ``i`` and ``j`` are the devices of each pair, the lower first."""

    i: Integers
    j: Integers
    readings: Readings

    @classmethod
    def of(cls, sightings: Sightings, window_s: int) -> tuple["Windows", Integers]:
        """Also return the row of each sighting."""
        observer, subject = sightings.observer, sightings.subject
        i, j = np.minimum(observer, subject), np.maximum(observer, subject)
        window = sightings.time_s // window_s
        order = order_by([i, j, window])
        opens = opens_run([i[order], j[order], window[order]])
        row = np.empty_like(order)
        row[order] = opens.cumsum() - 1
        i, j, window = (column[order[opens]] for column in (i, j, window))
        is_new = opens_run([i, j])
        direction = (observer > subject).astype(np.int64)
        readings = Readings.add_up(is_new.cumsum() - 1, window, row, direction, sightings.rssi_dbm)
        return cls(i[is_new], j[is_new], readings), row

    def ends(self) -> Integers:
        """For each row and direction, the device that listened."""
        return np.column_stack([self.i, self.j])[self.readings.pair]

    def views(self) -> tuple[Integers, "pd.Index[int]"]:
        """Number each row's and direction's listener in that window, and return their keys.

        A device's key in the next window is ``self.devices`` higher.
        """
        keys = self.readings.window[:, np.newaxis] * self.devices + self.ends()
        numbers, distinct = pd.factorize(keys.ravel())
        return numbers.reshape(-1, 2), pd.Index(distinct)

    @property
    def devices(self) -> int:
        return int(self.j.max(initial=0)) + 1

    def lowered(self, by_db: Floats) -> "Windows":
        """Subtract a number from each row and direction."""
        mean_dbm = (self.readings.mean_dbm - by_db) * (self.readings.counts > 0)
        return self._replace(readings=self.readings._replace(mean_dbm=mean_dbm))

    def corrected(self, offsets: Offsets) -> "Windows":
        ends = self.ends()
        return self.lowered(offsets.receive_db[ends] + offsets.transmit_db[ends[:, ::-1]])


def estimate_windows(
    windows: Windows, calibration: Calibration, rows: Integers | slice = slice(None)
) -> tuple[Floats, Integers]:
    """Return each row's level, and how many neighbours its pair shared.

    ``rows`` spares the work for other pairs. It must hold all the rows of its own.
    """
    readings, (views, _) = windows.readings, windows.views()
    above_2m_db = np.where(readings.counts, readings.mean_dbm - calibration.rssi_at(2.0), np.nan)
    evidence_db, shared = neighbour_evidence(views, windows.ends()[:, ::-1], above_2m_db, rows)
    evidence_db *= calibration.neighbour_weight
    if calibration.reception_db:
        evidence_db += calibration.reception_db * _reception(readings, views)[rows]
    wanted = Readings._make(column[rows] for column in readings)
    return estimate_levels(wanted, evidence_db, calibration), shared


def _reception(readings: Readings, views: Integers) -> Floats:
    """The log of a pair's count of sightings, less that usual for its two devices in the window.

    Weak packets are lost, so a mean of those that arrive flatters a distant pair. Comparing within
    a window makes this independent of the scan rate, and zero for two devices alone.
    """
    log_count = np.log(np.maximum(readings.counts[:, 0] + readings.counts[:, 1], 1))
    view = views.ravel()
    usual = (np.bincount(view, log_count.repeat(2)) / np.bincount(view))[view]
    return np.asarray(log_count - (usual[::2] + usual[1::2]) / 2)
