"""Each person's sums of their pairs' witness counts, kept so that no page reads every pair."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q, QuerySet, Sum

from crosspath.sensing.witnesses import WITNESS_COUNTS
from crosspath_server import sql
from crosspath_server.contacts.models import PairDay, WitnessTally
from crosspath_server.participants.models import Participant

TALLIED = ("checkable", "not_hearing", "not_heard")


class Tallies(defaultdict[int, list[int]]):
    """`TALLIED`, by participant."""

    def __init__(self) -> None:
        super().__init__(lambda: [0] * len(TALLIED))

    def add(self, pairs: Iterable[Iterable[int]], sign: int = 1) -> None:
        """Each pair gives its first and second participant, and its `WITNESS_COUNTS`."""
        for first, second, checkable, by_first, by_second in pairs:
            for person, own, other in ((first, by_first, by_second), (second, by_second, by_first)):
                tally = self[person]
                tally[0] += sign * checkable
                tally[1] += sign * own
                tally[2] += sign * other

    def take_off_pairs_of(self, people: QuerySet[Participant] | list[int]) -> None:
        theirs = PairDay.objects.filter(Q(first__in=people) | Q(second__in=people))
        sums = theirs.values_list("first", "second").annotate(*(Sum(n) for n in WITNESS_COUNTS))
        self.add(sums.iterator(), -1)

    def add_to_stored(self) -> None:
        """Call it in the transaction that changes the pairs, once that has raised the revision."""
        people = [person for person, tally in self.items() if any(tally)]
        if not people:
            return
        stored = sql.with_keys(WitnessTally.objects.all(), people)
        for person, *counts in stored.values_list("participant", *TALLIED):
            self[person] = [sum(both) for both in zip(self[person], counts, strict=True)]
        stored.delete()
        rows = [(person, *self[person]) for person in people if any(self[person])]
        sql.add_numbers(WitnessTally, ("participant_id", *TALLIED), rows)


def untally(people: QuerySet[Participant]) -> None:
    """Before these people's pairs are deleted."""
    tallies = Tallies()
    tallies.take_off_pairs_of(people)
    tallies.add_to_stored()
