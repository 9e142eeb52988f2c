"""Participants and their codes."""

import hashlib
import secrets
from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from crosspath_protocol.errors import ProtocolError
from crosspath_protocol.join_link import CODE_ALPHABET, CODE_LENGTH, normalise_code
from crosspath_server.audit.services import Act
from crosspath_server.participants.lookup import label_digest
from crosspath_server.participants.models import JoinCode, OpenLink, Participant, UsedLabel
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import Study

USED_CODE = gettext_lazy("This code has been used already. Ask the study team for a new one.")
MAX_ATTRIBUTE_LENGTH = 100
_LABEL_LENGTH = 5


def invite(*, study: Study, people: Sequence[Mapping[str, str]], act: Act) -> list[str]:
    """Add a participant for each set of attributes, and return their codes."""
    participants = [Participant(attributes=dict(person)) for person in people]
    return add_participants(study=study, participants=participants, act=act)


@transaction.atomic
def add_participants(*, study: Study, participants: Sequence[Participant], act: Act) -> list[str]:
    """Save new participants and return their codes. Those without a label get a random one."""
    lock_open_study(study)
    taken = {"", *study.participants.values_list("label", flat=True)}
    taken.update(participant.label for participant in participants)
    for participant in participants:
        participant.study, participant.invited_at = study, act.now
        while not participant.label:
            if (label := f"P-{random_code(_LABEL_LENGTH)}") not in taken:
                participant.label = label
                taken.add(label)
    Participant.objects.bulk_create(participants, batch_size=1000)
    used = (UsedLabel(study=study, digest=label_digest(study, p.label)) for p in participants)
    UsedLabel.objects.bulk_create(used, batch_size=1000, ignore_conflicts=True)
    learn_attributes(study, [participant.attributes for participant in participants])
    act.record(study, gettext_noop("Invited participants"), f"{len(participants):,}")
    return issue_codes(participants)


def lock_open_study(study: Study) -> None:
    """Make others who add to the study wait for this transaction. Refuse if it has closed."""
    study.lock()
    check_open(study)


def check_open(study: Study) -> None:
    if study.status == Study.Status.CLOSED:
        raise RefusalError("closed", _("This study has closed."))


def lock_participant(participant: Participant) -> None:
    """Make a withdrawal wait for this transaction. Refuse if the person has been erased."""
    participant.lock()
    if participant.erased_at is not None:
        raise RefusalError("erased", _("This person has been erased."))


def learn_attributes(study: Study, people: Sequence[Mapping[str, str]]) -> None:
    """Add any new group or attribute to those that the study lists."""
    groups = sorted({person.get("group", "") for person in people} - {"", *study.groups})
    names = sorted({name for person in people for name in person} - {"group", *study.attributes})
    if groups or names:
        study.groups, study.attributes = study.groups + groups, study.attributes + names
        study.save(update_fields=["groups", "attributes"])


def issue_codes(participants: Sequence[Participant]) -> list[str]:
    codes = [random_code() for _ in participants]
    JoinCode.objects.bulk_create(
        (
            JoinCode(participant=participant, code_hash=hash_secret(code), printable=code)
            for participant, code in zip(participants, codes, strict=True)
        ),
        batch_size=1000,
    )
    return codes


def find_code(typed: str) -> JoinCode | OpenLink:
    """A personal code that is not cancelled, or an open link that is not closed."""
    try:
        code = normalise_code(typed)
    except ProtocolError:
        code = ""
    personal = JoinCode.objects.select_related("participant__study").filter(cancelled_at=None)
    found = (
        personal.filter(code_hash=hash_secret(code)).first()
        or OpenLink.objects.select_related("study").filter(code=code, closed_at=None).first()
    )
    if found is None:
        message = _("This server does not know that code. Check it for typing errors.")
        raise RefusalError("unknown_code", message)
    return found


@transaction.atomic
def take_place(*, link: OpenLink, act: Act, needs_guardian: bool = False) -> JoinCode:
    """Make a participant through an open link, and give them a personal code."""
    free = OpenLink.objects.filter(pk=link.pk, closed_at=None, taken__lt=F("places"))
    if not free.update(taken=F("taken") + 1):
        raise RefusalError("used_code", _("All the places of this link are taken."))
    attributes = {"group": link.group} if link.group else {}
    participant = Participant(attributes=attributes, needs_guardian=needs_guardian)
    add_participants(study=link.study, participants=[participant], act=act)
    return participant.join_codes.get()


def use_code(*, code: JoinCode, now: datetime) -> None:
    """Spend a code on a device."""
    if not JoinCode.objects.filter(pk=code.pk, used_at=None).update(used_at=now, printable=""):
        raise RefusalError("used_code", str(USED_CODE))


def cancel_codes(*, participant: Participant, now: datetime) -> None:
    participant.join_codes.filter(cancelled_at=None).update(cancelled_at=now, printable="")


def random_code(length: int = CODE_LENGTH) -> str:
    return "".join(secrets.choice(CODE_ALPHABET) for _ in range(length))


def hash_secret(secret: str) -> str:
    """Codes and tokens are random and long, so they need neither salt nor stretching."""
    return hashlib.sha256(secret.encode()).hexdigest()
