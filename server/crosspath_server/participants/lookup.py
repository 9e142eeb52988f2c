"""Find participants by the label that someone typed or put in a sheet, and count the erased."""

import hmac
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from django.db.models import Func, TextField, Value
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast, Coalesce

from crosspath_server.participants.models import Participant
from crosspath_server.studies.models import Study


def label_key(label: str) -> str:
    """What two labels share if they differ only in case or spacing."""
    return " ".join(unicodedata.normalize("NFC", label).casefold().split())


def label_digest(study: Study, label: str) -> str:
    return hmac.new(bytes(study.id_key), f"label {label_key(label)}".encode(), "sha256").hexdigest()


class _ByLabel(Mapping[str, Participant]):
    def __init__(self, people: Iterable[Participant]) -> None:
        self._people = {label_key(person.label): person for person in people}

    def __getitem__(self, label: str) -> Participant:
        return self._people[label_key(label)]

    def __iter__(self) -> Iterator[str]:
        return (person.label for person in self._people.values())

    def __len__(self) -> int:
        return len(self._people)


def by_label(study: Study) -> Mapping[str, Participant]:
    """Everyone in a study, in one query: also those who have withdrawn or been erased."""
    return _ByLabel(study.participants.all())


def erasures_in(study: Study) -> int:
    """It rises the moment that an erasure is asked for, and tombstones keep it from falling."""
    return study.participants.filter(erased_at__isnull=False).count()


def group_of(participant: str = "") -> Func:
    """`Participant.group` within a query: of its own rows, or of a field that leads to one."""
    key = KeyTextTransform("group", f"{participant}__attributes" if participant else "attributes")
    return Coalesce(Cast(key, TextField()), Value(""), output_field=TextField())
