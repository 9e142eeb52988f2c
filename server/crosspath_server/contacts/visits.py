"""Who was near a room station, and when. A visit is never a contact."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from crosspath.sensing.looks import MEETING_INTERVALS
from crosspath.sensing.spans import FOR_EVER_S, NEVER, Spans, contains, unite
from crosspath_server.batches.models import Hearing, StoredBatch
from crosspath_server.batches.packing import UNKNOWN_RSSI, Tables, middles_s
from crosspath_server.batches.resolving import is_flagged
from crosspath_server.devices.models import Device
from crosspath_server.exclusions.times import ExcludedTime
from crosspath_server.participants.consenting import consenting
from crosspath_server.participants.models import Participant
from crosspath_server.studies.models import Study

_TYPES = {
    "place": "str",
    "participant": "int64",
    "start": "int64",
    "end": "int64",
    "scans": "int64",
    "rssi": "float64",
}


def visits_table(
    study: Study,
    participant: Participant | None = None,
    left_out: Callable[[int], Spans] = lambda person: NEVER,
) -> pd.DataFrame:
    """A row for each run of a station's scans that heard a person, less their excluded time.

    `left_out` gives, for a participant's key, further time whose scans do not count.
    """
    people = [participant] if participant else consenting(study)
    devices = {device.number: device for device in Device.objects.filter(participant__in=people)}
    excluded, parts = ExcludedTime(study), []
    for station in Participant.stations.filter(study=study).order_by("place"):
        batches = StoredBatch.objects.filter(device__participant=station, sighting_count__gt=0)
        if participant is not None:
            heard_in = Hearing.objects.filter(subject__participant=participant).values("batch")
            batches = batches.filter(pk__in=heard_in)
        usable = []
        for number, heard in _by_subject(batches):
            if (device := devices.get(number)) is not None:
                person = device.participant_id
                revoked = [device.revoked_at.timestamp(), FOR_EVER_S] if device.revoked_at else []
                barred = unite(excluded.of_device(device.pk, person), left_out(person), revoked)
                kept = heard[~contains(barred, heard["time_s"].to_numpy())]
                usable.append(kept.assign(participant=person))
        if usable:
            parts.append(_runs(pd.concat(usable)).assign(place=station.place))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(_TYPES))
    return table[list(_TYPES)].astype(_TYPES)


def _by_subject(batches: QuerySet[StoredBatch]) -> Iterator[tuple[int, pd.DataFrame]]:
    parts = [_sightings(batch) for batch in batches.iterator(200)]
    if parts:
        for _, heard in pd.concat(parts).groupby("subject"):
            yield int(heard["subject"].iloc[0]), heard


def _sightings(batch: StoredBatch) -> pd.DataFrame:
    tables = Tables.unpack(batch.packed)
    heard = tables.sightings[~is_flagged(tables.sightings)]
    return pd.DataFrame(
        {
            "subject": heard["subject"],
            "time_s": middles_s(tables.scans, batch.start_s)[heard["scan"]],
            "rssi": np.where(heard["rssi_dbm"] == UNKNOWN_RSSI, np.nan, heard["rssi_dbm"]),
            "interval_s": batch.scan_interval_s,
        }
    )


def _runs(heard: pd.DataFrame) -> pd.DataFrame:
    """As with contacts, a run's first and last scans each stand for half an interval more."""
    heard = heard.sort_values(["participant", "time_s"], ignore_index=True)
    reach_s = heard["interval_s"] // 2
    is_apart = heard["time_s"].diff() > MEETING_INTERVALS * heard["interval_s"]
    run = (is_apart | heard["participant"].diff().ne(0)).cumsum()
    edges = heard.assign(start=heard["time_s"] - reach_s, end=heard["time_s"] + reach_s)
    runs = edges.groupby(run).agg(
        participant=("participant", "first"),
        start=("start", "min"),
        end=("end", "max"),
        scans=("time_s", "nunique"),
        rssi=("rssi", "mean"),
    )
    return runs.round({"rssi": 1})
