"""When registers say that someone was away or did not wear their device."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from crosspath.sensing.spans import NEVER, Spans, subtract, unite
from crosspath_server.audit.services import Act
from crosspath_server.exclusions.models import Exclusion
from crosspath_server.exclusions.services import exclude_together
from crosspath_server.exclusions.times import ExcludedTime
from crosspath_server.participants.consenting import consenting
from crosspath_server.participants.models import Participant
from crosspath_server.quality.models import Attendance
from crosspath_server.refusals import RefusalError
from crosspath_server.sql import with_keys
from crosspath_server.studies.models import Study
from crosspath_server.studies.schedule import collection_spans, day_span, local_time_s


@dataclass(frozen=True)
class Away:
    """Of one person's day."""

    absent: Spans
    not_worn: Spans


NOT_AWAY = Away(NEVER, NEVER)


@dataclass(frozen=True)
class Offer:
    """A stretch of time away, which is not yet excluded."""

    person: Participant
    date: date
    is_absence: bool
    start_s: int
    end_s: int
    is_whole_day: bool

    @property
    def key(self) -> str:
        return f"{self.person.pk}-{self.start_s}-{self.end_s}"


def time_away(study: Study, **filters: object) -> dict[tuple[int, date], Away]:
    """By person and local day, for the `Attendance` rows that match and tell of time away."""
    telling = Q(present=False) | Q(worn=False) | ~Q(from_time=None, until_time=None)
    days = defaultdict(list)
    for row in Attendance.objects.filter(telling, participant__study=study, **filters):
        days[row.participant_id, row.date].append(row)
    return {key: _away(study, key[1], rows) for key, rows in days.items()}


def _away(study: Study, day: date, rows: Iterable[Attendance]) -> Away:
    """A row that gives hours of presence also says that the hours in no row were an absence."""
    whole = day_span(study, day)
    absent, not_worn, attended = [], [], []
    for row in rows:
        span = (
            local_time_s(study, day, row.from_time) if row.from_time else whole[0],
            local_time_s(study, day, row.until_time) if row.until_time else whole[1],
        )
        if not row.present:
            absent.append(span)
        elif row.worn is False:
            not_worn.append(span)
        else:
            attended.append(span)
    unlisted = subtract(unite(whole), unite(attended, not_worn)) if attended else NEVER
    return Away(unite(absent, unlisted), unite(not_worn))


def offers_of(study: Study) -> list[Offer]:
    """Latest day first. Time in which the study does not collect needs no exclusion."""
    days_away = time_away(study)
    named = with_keys(consenting(study), {pk for pk, _day in days_away})
    people = {person.pk: person for person in named}
    excluded = ExcludedTime(study)
    offers = [
        Offer(people[pk], day, is_absence, start_s, end_s, (start_s, end_s) == day_span(study, day))
        for (pk, day), away in days_away.items()
        if pk in people
        for is_absence, spans in ((True, away.absent), (False, away.not_worn))
        for start_s, end_s in spans.tolist()
        if len(subtract(unite(collection_spans(study, start_s, end_s)), excluded.of_person(pk)))
    ]
    return sorted(offers, key=lambda o: (-o.date.toordinal(), o.person.label, o.start_s))


@transaction.atomic
def exclude_time_away(*, study: Study, act: Act, key: str | None = None) -> int:
    """Take up the offer with this key or, with none, all of them. Returns how many."""
    exclusions = [
        Exclusion(
            participant=offer.person,
            start_s=offer.start_s,
            end_s=offer.end_s,
            reason=_("Absent") if offer.is_absence else _("Device not worn"),
        )
        for offer in offers_of(study)
        if key in (None, offer.key)
    ]
    if not exclusions:
        raise RefusalError("decided", _("That time is excluded already, or no longer on offer."))
    exclude_together(study=study, exclusions=exclusions, act=act)
    return len(exclusions)
