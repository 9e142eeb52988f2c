"""Apply a user's filters to a network."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from crosspath import filtering
from crosspath.clock import daily_spans, day_start_s, local_moment
from crosspath.coded import CodedSpells, Mask
from crosspath.dates import YEARS, parse_time_of_day
from crosspath.errors import InputError
from crosspath.groups import attribute_named, attribute_of, check_values
from crosspath.network import ContactNetwork
from crosspath.sensing.spans import FOR_EVER_S, unite
from crosspath.units import parse_duration_s
from crosspath.validation import DISTANCE_CLASSES

_MOST_DAY_NUMBER = 10_000


@dataclass(frozen=True, kw_only=True)
class Filters:
    """The arguments of :meth:`ContactNetwork.select`."""

    first_day: date | str | int | None = None
    last_day: date | str | int | None = None
    from_time: time | str | None = None
    until_time: time | str | None = None
    groups: str | Iterable[str] | None = None
    group_column: str | None = None
    distance_classes: str | Iterable[str] | None = None
    min_duration: str | None = None
    max_duration: str | None = None


def select(network: ContactNetwork, filters: Filters) -> ContactNetwork:
    """If no spell is left, a note names the filter that removed the last ones."""
    is_chosen = _in_groups(network, filters)
    days = _days(network, filters)
    spells, notes = network.coded_spells, list(network.notes)
    for name, remaining in _after_each_filter(network, filters, is_chosen, days):
        if len(spells) and not len(remaining):
            notes.append(f"the filter by {name} removed the last {len(spells):,} spells")
        spells = remaining

    coverage = network.coverage
    if coverage is not None:
        dates = pd.to_datetime(coverage["date"]).dt.date
        coverage = coverage[dates.between(days[0] or date.min, days[1] or date.max)]
    spells = spells.renumbered(is_chosen)
    return network.with_tables(spells, network.people[is_chosen], coverage=coverage, notes=notes)


def _after_each_filter(
    network: ContactNetwork,
    filters: Filters,
    is_chosen: Mask,
    days: tuple[date | None, date | None],
) -> Iterator[tuple[str, CodedSpells]]:
    spells, zone = network.coded_spells, network.time_zone
    if not is_chosen.all():
        yield "group", (spells := filtering.among(spells, np.flatnonzero(is_chosen)))
    if filters.distance_classes is not None:
        classes = _classes(spells, _listed(filters.distance_classes, DISTANCE_CLASSES))
        yield "distance class", (spells := filtering.in_classes(spells, classes))
    # Length is judged before time is cut, so that a long contact stays long at a window's edge.
    if filters.min_duration is not None or filters.max_duration is not None:
        yield "duration", (spells := filtering.lasting(spells, *_lengths_s(filters)))

    first, last = days
    if first or last:
        from_s = day_start_s(first, zone) if first else -FOR_EVER_S
        until_s = day_start_s(last + timedelta(days=1), zone) if last else FOR_EVER_S
        yield "dates", (spells := filtering.clip(spells, unite([from_s, until_s])))
    opens, closes = (
        None if given is None else parse_time_of_day(given, name=name)
        for name, given in (("from_time", filters.from_time), ("until_time", filters.until_time))
    )
    if opens or closes:
        network.require_times("a filter by time of day")
        if opens == closes and opens != time.min:
            raise InputError("from_time and until_time are the same; for whole days, give neither")
        if len(spells):
            hours = daily_spans(int(spells.start.min()), int(spells.end.max()), opens, closes, zone)
            yield "time of day", filtering.clip(spells, unite(hours))


def _in_groups(network: ContactNetwork, filters: Filters) -> Mask:
    if filters.groups is None:
        return np.ones(len(network.people), np.bool_)
    name = filters.group_column or attribute_named(network.people) or "group"
    attribute = attribute_of(network, name, "group_column")
    groups = _listed(filters.groups, set(attribute))
    check_values(attribute, groups, "groups")
    return attribute.isin(groups).to_numpy()


def _classes(spells: CodedSpells, classes: list[str]) -> list[str]:
    if spells.distance_class is None:
        raise InputError("cannot filter by distance class, since the contacts have no distances")
    if unknown := [name for name in classes if name not in DISTANCE_CLASSES]:
        raise InputError(f"{unknown[0]!r} is not a distance class ({', '.join(DISTANCE_CLASSES)})")
    return classes


def _lengths_s(filters: Filters) -> tuple[float, float]:
    least, most = filters.min_duration, filters.max_duration
    shortest_s = 0 if least is None else parse_duration_s(least, name="min_duration")
    longest_s = math.inf if most is None else parse_duration_s(most, name="max_duration")
    if longest_s < shortest_s:
        raise InputError(f"max_duration, {most}, is below min_duration, {least}")
    return shortest_s, longest_s


def _days(network: ContactNetwork, filters: Filters) -> tuple[date | None, date | None]:
    first, last = (
        None if given is None else day_of(network, given, name)
        for name, given in (("first_day", filters.first_day), ("last_day", filters.last_day))
    )
    if first and last and last < first:
        raise InputError(f"last_day, {last}, is before first_day, {first}")
    return first, last


def day_of(network: ContactNetwork, given: date | str | int, name: str) -> date:
    """Read a date, or a day's number from 1. ``name`` is the option to blame if it is neither."""
    network.require_times("a filter by dates")
    text = str(given.date() if isinstance(given, datetime) else given).strip()
    if text.isdecimal() and 1 <= int(text) <= _MOST_DAY_NUMBER:
        # A first slot that ends at midnight must not make a day of its own.
        spells = network.coded_spells
        first_s = int(spells.start[0]) if len(spells) else 0
        first_s = 0 if -network.slot_s <= first_s < 0 else first_s
        return local_moment(first_s, network.time_zone).date() + timedelta(days=int(text) - 1)
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).year in YEARS:
            return day
    raise InputError(f"{name} needs a date like 2024-03-31 or a day's number from 1, not {text!r}")


def _listed(given: str | Iterable[str], known: Collection[str]) -> list[str]:
    """A text lists several with commas, unless it is itself one of those ``known``."""
    texts = map(str, [given] if isinstance(given, str | int) else given)
    lists = ([text] if text in known else map(str.strip, text.split(",")) for text in texts)
    return [name for names in lists for name in names]
