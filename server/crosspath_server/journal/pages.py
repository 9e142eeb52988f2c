"""What the journal says of a study, a person and a card, as the database has them now."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import msgspec
from django.db.models import Exists, F, Model, OuterRef, Q, QuerySet

from crosspath_server.cards.models import Card, Loan
from crosspath_server.devices.models import Device
from crosspath_server.journal.files import Page, name_of
from crosspath_server.participants.models import Consent, JoinCode, Participant
from crosspath_server.studies.models import Study

_TOMBSTONE = ("id", "uid", "invited_at", "withdrawn_at", "erased_at")
_PERSON = (*_TOMBSTONE, "label", "attributes", "needs_guardian", "consented_at", "place")
_DEVICE = ("number", "token_hash", "enrolled_at", "revoked_at")
_CODE = ("code_hash", "printable", "used_at", "cancelled_at")
_CONSENT = ("text__version", "given_at", "giver", "medium", "permissions", "signed_on")
_CARD = ("number", "serial", "model", "key", "registered_at", "is_out", "is_retired")
_LOAN = ("card__serial", "device__number", "turn", "returned_at")


def study_page(number: int) -> Page:
    study = Study.objects.get(pk=number)
    row = {field.attname: getattr(study, field.attname) for field in Study._meta.concrete_fields}
    texts = study.consent_texts.order_by("version").values("version", "text", "published_at")
    return dict(msgspec.to_builtins({"study": row, "texts": list(texts)}))


def labels_page(study: Study) -> Page:
    """Apart from the people's own pages, since a used label must be linked to nobody."""
    return {"digests": sorted(study.used_labels.values_list("digest", flat=True))}


def card_page(card: Card) -> Page:
    """Who had it is on their own page, so that an erasure takes it away."""
    return dict(msgspec.to_builtins({"card": {name: getattr(card, name) for name in _CARD}}))


def people_pages(people: QuerySet[Participant]) -> Iterator[tuple[str, Page]]:
    """The name and page of each who is more than invited."""
    devices, consents = (m.objects.filter(participant=OuterRef("pk")) for m in (Device, Consent))
    people = people.filter(Exists(devices) | Exists(consents) | Q(withdrawn_at__isnull=False))
    rows = list(people.values(*_PERSON))
    present = people.filter(erased_at=None)
    parts = {
        "devices": _by_person(Device.objects.filter(participant__in=people), _DEVICE),
        "codes": _by_person(JoinCode.objects.filter(participant__in=present), _CODE),
        "consents": _by_person(Consent.objects.filter(participant__in=present), _CONSENT),
    }
    lent = Loan.objects.filter(device__participant__in=present)
    loans = _by_person(lent.annotate(participant=F("device__participant")), _LOAN)
    for row in rows:
        person = {name: row[name] for name in _TOMBSTONE} if row["erased_at"] else row
        page = {"person": person} | {name: part[row["id"]] for name, part in parts.items()}
        if row["id"] in loans:
            page["loans"] = loans[row["id"]]
        yield name_of(row["uid"]), msgspec.to_builtins(page)


def fields_of(model: type[Model], row: Page) -> dict[str, Any]:
    """A page's row as a model takes it, without what that model no longer has."""
    known = [field for field in model._meta.concrete_fields if field.attname in row]
    return {field.attname: field.to_python(row[field.attname]) for field in known}


def _by_person(rows: QuerySet[Any], names: tuple[str, ...]) -> dict[int, list[dict[str, Any]]]:
    found = defaultdict(list)
    for row in rows.order_by("pk").values("participant", *names):
        found[row.pop("participant")].append(row)
    return found
