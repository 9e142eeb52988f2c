"""The share of contacts that both of a pair recorded, where both could."""

from dataclasses import dataclass
from operator import add

from django.db.models import QuerySet, Sum

from crosspath_server.contacts.models import WitnessTally
from crosspath_server.contacts.witnessing import TALLIED, Tallies
from crosspath_server.participants.consenting import consenting
from crosspath_server.participants.models import Participant
from crosspath_server.studies.models import Study


@dataclass
class Sides:
    """Counts of contacts in which both could hear and be heard."""

    checkable: int = 0
    not_hearing: int = 0
    """Only the other person's device recorded these."""
    not_heard: int = 0
    """Only their own did."""

    @property
    def percent(self) -> int | None:
        both = self.checkable - self.not_hearing - self.not_heard
        return round(100 * both / self.checkable) if self.checkable else None


def sides_of(study: Study, participant: Participant | None = None) -> Sides:
    """Of one person's pairs, or of a whole study, whose misses are not put down to anyone."""
    if participant is not None:
        return Sides(*_tallies(study, participant=participant)[participant.pk])
    stored = _stored(study).aggregate(
        all_checkable=Sum("checkable", default=0), all_missed=Sum("not_hearing", default=0)
    )
    corrections = _less_lapsed(study).values()
    checkable = stored["all_checkable"] + sum(tally[0] for tally in corrections)
    missed = stored["all_missed"] + sum(tally[1] for tally in corrections)
    return Sides(checkable // 2, missed)


def sides_by_person(study: Study) -> dict[int, Sides]:
    """By primary key, for those with a contact that can be checked."""
    return {person: Sides(*tally) for person, tally in _tallies(study).items() if tally[0]}


def _tallies(study: Study, **filters: object) -> Tallies:
    tallies = _less_lapsed(study)
    for person, *counts in _stored(study).filter(**filters).values_list("participant", *TALLIED):
        tallies[person] = list(map(add, tallies[person], counts))
    return tallies


def _stored(study: Study) -> QuerySet[WitnessTally]:
    return WitnessTally.objects.filter(participant__study=study)


def _less_lapsed(study: Study) -> Tallies:
    """What to add to the stored tallies, to leave only pairs in which both have consented."""
    lapsed, tallies = _stored(study).exclude(participant__in=consenting(study)), Tallies()
    if people := list(lapsed.values_list("participant", flat=True)):
        tallies.take_off_pairs_of(people)
    return tallies
