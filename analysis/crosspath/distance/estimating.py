"""From a table of sightings to a table of distances."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crosspath.coded import CodedSpells, order_by
from crosspath.distance.calibration_file import read_calibration
from crosspath.distance.card_rule import passes_card_rule
from crosspath.distance.columns import Given
from crosspath.distance.distances import Distances
from crosspath.distance.fleet import known_offsets
from crosspath.distance.offsets import LEARNING, PairSums, learn_offsets
from crosspath.distance.shadows import without_shadows
from crosspath.distance.sighting_file import read_sightings
from crosspath.distance.windows import Windows, estimate_windows
from crosspath.errors import InputError
from crosspath.reading.options import Options
from crosspath.sensing.calibration import FAR, Calibration
from crosspath.units import parse_whole_seconds

_ENOUGH_TO_WARN, _SUSPECT_SHARE = 100, 0.9


def estimate(
    sightings: Given,
    *,
    window: str | None = None,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    learn: str = "crowd",
    people: Given | None = None,
    models: Given | None = None,
    covidcard_rule: bool = False,
    scan_interval: str = "60s",
    **options: Any,
) -> Distances:
    """Estimate each pair's distance in each window in which either heard the other.

    Args:
        sightings: A file or data frame with ``time``, ``observer``, ``subject`` and ``rssi``.
        window: Such as ``"5m"``. By default it is the calibration's.
        calibration: One, or its JSON file. The default suits Android phones at low power.
        learn: Which offsets to learn from the sightings: ``"none"``, ``"reciprocal"`` (how much
            better each device hears than it is heard) or ``"crowd"`` (also how loud it is).
        people: A table of ids with each one's ``model``.
        models: A table of phone models and their offsets.
        covidcard_rule: Keep only the quarters of an hour with two minutes above −62 dBm.
        scan_interval: The time that one sighting stands for under that rule.
        options: How to read the sightings, as for :func:`crosspath.read`.

    Raises:
        InputError: If a table or an option cannot be used.
    """
    if learn not in LEARNING:
        raise InputError(f"learn must be {', '.join(LEARNING)}, not {learn!r}", field="learn")
    if not isinstance(calibration, Calibration):
        calibration = Calibration() if calibration is None else read_calibration(calibration)
    if window is not None:
        calibration = replace(calibration, window_s=parse_whole_seconds(window, name="window"))
    scan_interval_s = parse_whole_seconds(scan_interval, name="scan_interval")
    chosen, notes = Options.of(options), list[str]()
    heard, ids, are_dates = read_sightings(sightings, chosen, notes)
    if covidcard_rule:
        passes = passes_card_rule(heard, scan_interval_s)
        notes.append(f"CovidCard's rule kept {passes.sum():,} of {len(passes):,} sightings")
        heard = heard.take(passes)

    windows, row = Windows.of(heard, calibration.window_s)
    known = known_offsets(ids, people, models, chosen, notes)
    sums = PairSums.of(windows.readings, len(windows.i))
    offsets = learn_offsets(windows.i, windows.j, sums, known, learn)
    windows = windows.corrected(offsets)
    level_dbm, neighbours = estimate_windows(
        without_shadows(windows) if learn == "crowd" else windows, calibration
    )

    order = order_by([windows.readings.window, windows.readings.pair])
    start_s, level_dbm = windows.readings.window[order] * calibration.window_s, level_dbm[order]
    i, j = windows.ends()[order].T.astype(np.int32)
    classes, chance = calibration.classify(level_dbm), calibration.p_within_2m(level_dbm)
    for code, word, cause in ((0, "within 1 m", "louder"), (FAR, "far", "quieter")):
        if len(order) >= _ENOUGH_TO_WARN and (share := (classes == code).mean()) > _SUSPECT_SHARE:
            notes.append(
                f"{share:.0%} of the windows are {word}, so these devices may be {cause} than the "
                "calibration's; crosspath calibrate fits one to them"
            )
    return Distances(
        calibration,
        pd.DataFrame(offsets._asdict(), index=ids.rename("person")),
        tuple(notes),
        CodedSpells(start_s, start_s + calibration.window_s, i, j, classes, chance),
        level_dbm,
        np.bincount(row, minlength=len(order))[order],
        neighbours[order],
        are_dates,
    )
