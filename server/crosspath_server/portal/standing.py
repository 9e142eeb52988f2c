"""Where a participant stands, which decides what their page tells them to do next."""

from dataclasses import dataclass
from enum import StrEnum, auto

from crosspath_server.devices.models import Device
from crosspath_server.enrolment.own_consent import latest_answer
from crosspath_server.participants.models import Consent, Participant
from crosspath_server.studies.models import Study


class Stage(StrEnum):
    WITHDRAWN = auto()
    CLOSED = auto()
    AWAITING_CONSENT = auto()
    DECLINED = auto()
    NOT_STARTED = auto()
    WITHOUT_CONTACTS = auto()
    RECORDING = auto()
    WITHOUT_DEVICE = auto()


@dataclass(frozen=True)
class Standing:
    stage: Stage
    own_answer: Consent | None
    guardians_answer: Consent | None
    is_asked_again: bool
    guardian_is_asked_again: bool
    device: Device | None
    unused_code: str


def standing_of(person: Participant) -> Standing:
    device = person.devices.filter(revoked_at=None).order_by("pk").last()
    stage = _stage(person, device)
    own = latest_answer(person)
    guardians = latest_answer(person, Consent.Giver.GUARDIAN) if person.needs_guardian else None
    text = person.study.current_consent_text()
    is_open = stage not in (Stage.WITHDRAWN, Stage.CLOSED, Stage.DECLINED)
    unused = person.join_codes.filter(used_at=None, cancelled_at=None).order_by("pk").last()
    return Standing(
        stage=stage,
        own_answer=own,
        guardians_answer=guardians,
        is_asked_again=is_open and own is not None and own.text_id != text.pk,
        guardian_is_asked_again=is_open and guardians is not None and guardians.text_id != text.pk,
        device=device,
        unused_code=unused.printable if unused else "",
    )


def can_change_permissions(person: Participant) -> bool:
    """Someone who has only ever said no must first read the consent text and accept it."""
    own = person.consents.filter(giver=Consent.Giver.PARTICIPANT)
    return person.withdrawn_at is None and any(own.values_list("permissions", flat=True))


def _stage(person: Participant, device: Device | None) -> Stage:
    if person.withdrawn_at is not None:
        return Stage.WITHDRAWN
    if person.study.status == Study.Status.CLOSED:
        return Stage.CLOSED
    if person.consent_version is None:
        return Stage.AWAITING_CONSENT
    if not person.has_agreed:
        return Stage.DECLINED
    if person.study.status == Study.Status.DRAFT:
        return Stage.NOT_STARTED
    if not person.allows_contacts:
        return Stage.WITHOUT_CONTACTS
    return Stage.RECORDING if device else Stage.WITHOUT_DEVICE
