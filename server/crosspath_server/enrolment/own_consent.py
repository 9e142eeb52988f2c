"""The rules for consent that people give by themselves, the same on the web and in the app."""

from collections.abc import Collection
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from crosspath_protocol.errors import quote
from crosspath_server.audit.services import Act
from crosspath_server.participants.consenting import record_consent
from crosspath_server.participants.models import Consent, Participant, Permission
from crosspath_server.participants.services import check_open
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import ConsentText, News, Study

NEWS_SHOWN = 20


def has_age_limits(study: Study) -> bool:
    return bool(study.minimum_age or study.guardian_below_age)


def age_needs_guardian(study: Study, age_years: int) -> bool:
    """Whether someone of this age needs a guardian's consent. Refuses those who are too young."""
    if age_years < (study.minimum_age or 0):
        message = _("You must be at least %(age)d to take part in this study.")
        raise RefusalError("too_young", message % {"age": study.minimum_age})
    return age_years < (study.guardian_below_age or 0)


def latest_answer(
    participant: Participant, giver: Consent.Giver = Consent.Giver.PARTICIPANT
) -> Consent | None:
    return participant.consents.filter(giver=giver).select_related("text").order_by("pk").last()


def permissions_given(participant: Participant) -> list[str]:
    """What the person has allowed, whatever a guardian says."""
    answer = latest_answer(participant)
    return list(answer.permissions) if answer else []


def news_for(participant: Participant, now: datetime) -> list[News]:
    if not participant.allows(Permission.MESSAGES):
        return []
    published = participant.study.news.filter(published_at__lte=now)
    return list(published.order_by("-published_at", "-pk")[:NEWS_SHOWN])


def refuse_if_over(study: Study, participant: Participant | None) -> None:
    if participant is not None and participant.withdrawn_at is not None:
        raise RefusalError("withdrawn", _("You have withdrawn from this study."))
    check_open(study)


@transaction.atomic
def give_consent(
    *,
    participant: Participant,
    version: int,
    permissions: Collection[str],
    giver: Consent.Giver,
    medium: Consent.Medium,
    is_child: bool,
    act: Act,
) -> None:
    """Accept the current text. `is_child` can add the need for a guardian, but never lift it."""
    refuse_if_over(participant.study, participant)
    text = _current_text(participant.study, version)
    _check_permissions(permissions)
    if is_child:
        Participant.objects.filter(pk=participant.pk).update(needs_guardian=True)
    record_consent(
        participant=participant,
        text=text,
        giver=giver,
        medium=medium,
        permissions=permissions,
        act=act,
    )


@transaction.atomic
def revise_consent(
    *,
    participant: Participant,
    version: int,
    permissions: Collection[str] | None,
    medium: Consent.Medium,
    act: Act,
) -> None:
    """Change a person's own answer, under the text that they accepted before or the current one.

    This works in a closed study too, where someone may still think again about sharing.
    """
    earlier = latest_answer(participant)
    if earlier is None:
        raise RefusalError("consent_changed", _("Read and accept the consent text first."))
    is_same_text = version == earlier.text.version
    text = earlier.text if is_same_text else _current_text(participant.study, version)
    wanted = set(earlier.permissions if permissions is None else permissions)
    _check_permissions(wanted)
    if not is_same_text or wanted != set(earlier.permissions):
        record_consent(
            participant=participant,
            text=text,
            giver=Consent.Giver.PARTICIPANT,
            medium=medium,
            permissions=wanted,
            act=act,
        )


def _current_text(study: Study, version: int) -> ConsentText:
    text = study.current_consent_text()
    if text.version != version:
        raise RefusalError("consent_changed", _("The consent text has changed. Read the new one."))
    return text


def _check_permissions(permissions: Collection[str]) -> None:
    if unknown := sorted(set(permissions) - set(Permission.values)):
        known = ", ".join(Permission.values)
        raise RefusalError("invalid", f"{quote(unknown[0])} is not one of {known}.")
