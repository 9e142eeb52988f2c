"""Read sightings: who heard whom, when and how loudly."""

import numpy as np
import pandas as pd

from crosspath.coded import Floats, Integers
from crosspath.distance.columns import Given, read_columns
from crosspath.distance.windows import Sightings
from crosspath.errors import InputError
from crosspath.reading.gathering import Gathered
from crosspath.reading.options import Options
from crosspath.reading.times import to_instants
from crosspath.reading.timing import read_times

_WEAKEST_DBM, _UNKNOWN = -128, 127


def read_sightings(
    given: Given, options: Options, notes: list[str]
) -> tuple[Sightings, "pd.Index[str]", bool]:
    """Also return the devices' ids, and whether the times were written as dates."""
    rows = read_columns(given, "sightings", ("t", "i", "j", "rssi"), ["date"], options, notes)
    time_s, are_dates = take_times(rows)
    ids, observer, subject = rows.take_people()
    sightings = Sightings(
        time_s, observer.astype(np.int64), subject.astype(np.int64), take_rssi(rows)
    )
    is_own = observer == subject
    rows.places.report(is_own, "self-sighting", "left out {}", notes)
    return sightings.take(~is_own) if is_own.any() else sightings, ids, are_dates


def take_times(rows: Gathered) -> tuple[Integers, bool]:
    times = read_times(rows)["t"]
    # Rounding would carry a window's last half second into the next. The margin is for float error.
    np.floor(times.seconds + 1e-5, out=times.seconds)
    return to_instants(rows.places, times, rows.options, rows.notes), times.kind == "date"


def take_rssi(rows: Gathered) -> Floats:
    """Radios report 127, and some logs 0, if they do not know. Those become NaN."""
    rssi_dbm = rows.take("rssi").astype(np.float64)
    if 2 * ((rssi_dbm > 0) & (rssi_dbm != _UNKNOWN)).sum() > len(rssi_dbm):
        raise InputError(
            f"{rows.source}: most of {rows.names['rssi']!r} is positive, so it is not in dBm"
        )
    rows.places.refuse(rssi_dbm < _WEAKEST_DBM, "{} is too weak to be an RSSI in dBm", rssi_dbm)
    rssi_dbm[rssi_dbm >= 0] = np.nan
    rows.places.report(np.isnan(rssi_dbm), "unmeasured", "found no usable RSSI in {}", rows.notes)
    return rssi_dbm
