"""From a device's clocks to true time.

Each request carries the device's uptime, which ties that boot to the server's time. A batch is
placed by its boot's ties, so neither a wrong wall clock nor a late upload can move it.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from crosspath_protocol.batch import Batch
from crosspath_protocol.clock_reading import ClockReading
from crosspath_server import sql
from crosspath_server.devices.models import ClockTie, Device
from crosspath_server.refusals import RefusalError

_ROUNDING_S = 2
_MAX_DRIFT = 100e-6
_MAX_CARD_DRIFT = 5e-3  # In light sleep, a board keeps time without its crystal.
_SLACK_S = 900
_TIES = """
    SELECT uptime_s, boot_time_s FROM devices_clocktie
    WHERE device_id = %s AND boot = %s AND is_confirmed ORDER BY uptime_s
"""
_SEEN = "UPDATE devices_device SET last_seen_at = %s, clock_offset_s = %s WHERE id = %s"
_SEEN_AS_TIED = f"""
    {_SEEN} AND (
        SELECT is_confirmed AND abs(boot_time_s - %s) <= {_ROUNDING_S} FROM devices_clocktie
        WHERE device_id = %s AND boot = %s ORDER BY uptime_s DESC LIMIT 1
    )
"""


class Placement(NamedTuple):
    start_s: int
    tied: bool


def note_reading(*, device: Device, reading: ClockReading, now: datetime) -> None:
    now_s = int(now.timestamp())
    device.last_seen_at, device.clock_offset_s = now, now_s - reading.wall_s
    boot_time_s = now_s - reading.uptime_s
    seen = now, device.clock_offset_s, device.pk
    if sql.change(_SEEN_AS_TIED, *seen, boot_time_s, device.pk, reading.boot):
        return  # As nearly always, the reading only repeats a confirmed tie.
    tie = ClockTie(
        device=device, boot=reading.boot, uptime_s=reading.uptime_s, boot_time_s=boot_time_s
    )
    with transaction.atomic():
        sql.change(_SEEN, *seen)  # This locks the device, so its readings take turns.
        _weigh(tie, list(device.clock_ties.filter(boot=reading.boot).order_by("uptime_s")))


def tie_by_hand(*, device: Device, reading: ClockReading, at: datetime, now: datetime) -> None:
    """Tie a boot by someone's note of when a reading was taken, unless the server has tied it."""
    if not device.enrolled_at.timestamp() - _SLACK_S <= at.timestamp() <= now.timestamp():
        raise RefusalError(
            "impossible_time", _("That time is before the device joined, or is still to come.")
        )
    if not device.clock_ties.filter(boot=reading.boot).exists():
        boot_time_s = int(at.timestamp()) - reading.uptime_s
        device.clock_ties.create(
            boot=reading.boot, uptime_s=reading.uptime_s, boot_time_s=boot_time_s
        )


def place(*, device: Device, batch: Batch, now: datetime) -> Placement:
    """When a batch began. It must lie between the device's enrolment and now."""
    start = batch.start
    if ties := sql.select(_TIES, device.pk, start.boot):
        uptimes_s, boot_times_s = zip(*ties, strict=True)
        boot_time_s = np.interp(start.uptime_s + batch.duration_s / 2, uptimes_s, boot_times_s)
        guesses_s = [round(float(boot_time_s)) + start.uptime_s]
    else:
        offsets_s = (batch.clock_offset_s, device.clock_offset_s, 0)
        guesses_s = [start.wall_s + offset_s for offset_s in offsets_s if offset_s is not None]
        if device.is_card:  # Each restart puts its clock on, so several can put it ahead.
            guesses_s.append(int(now.timestamp()) - batch.duration_s)
    earliest_s = device.enrolled_at.timestamp() - _SLACK_S
    latest_s = now.timestamp() + _SLACK_S - batch.duration_s
    for start_s in guesses_s:
        if earliest_s <= start_s <= latest_s:
            return Placement(start_s, tied=bool(ties))
    fault = "begin before the device joined" if guesses_s[0] < earliest_s else "end in the future"
    raise RefusalError("impossible_time", f"By the device's clocks, the batch would {fault}.")


def _weigh(new: ClockTie, earlier: list[ClockTie]) -> None:
    """Keep a reading if it shows that the clock moved.

    A delay can only make a boot look later. So an earlier reading is believed at once, and a later
    one only if the next agrees with it.
    """
    if earlier and new.uptime_s < earlier[-1].uptime_s:
        return  # It was overtaken on the way.
    doubted = earlier.pop() if earlier and not earlier[-1].is_confirmed else None
    if doubted is not None:
        doubted.delete()
    while earlier and _was_delayed(earlier[-1], new):
        earlier.pop().delete()
    if earlier:
        last = earlier[-1]
        if _agree(last, new) or last.uptime_s == new.uptime_s:
            return
        is_echoed = doubted is not None and _agree(doubted, new)
        new.is_confirmed = new.boot_time_s < last.boot_time_s or is_echoed
    new.save()


def _agree(one: ClockTie, other: ClockTie) -> bool:
    return abs(one.boot_time_s - other.boot_time_s) <= _ROUNDING_S


def _was_delayed(old: ClockTie, new: ClockTie) -> bool:
    rate = _MAX_CARD_DRIFT if new.device.is_card else _MAX_DRIFT
    drift_s = _ROUNDING_S + (new.uptime_s - old.uptime_s) * rate
    return old.boot_time_s - new.boot_time_s > drift_s
