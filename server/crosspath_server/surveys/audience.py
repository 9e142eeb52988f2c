"""Who may answer a survey, and whom their answers may name."""

from datetime import date

from django.db.models import Q
from django.db.models.lookups import In
from django.utils.translation import gettext as _

from crosspath_server.participants.consenting import TAKING_PART, taking_part
from crosspath_server.participants.lookup import group_of
from crosspath_server.participants.models import Consent, Participant, Permission
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import Study
from crosspath_server.surveys.models import Survey
from crosspath_server.surveys.occasions import today

MAX_NAMES_OFFERED = 1000


def is_for(survey: Survey, participant: Participant) -> bool:
    return not why_not_for(survey, participant)


def audience_of(survey: Survey) -> Q:
    """`is_for`, as a filter on the study's participants."""
    audience = TAKING_PART & Q(erased_at=None)
    if survey.is_health:
        audience &= Q(allows_symptoms=True)
    if survey.needs_names:
        audience &= Q(allows_contacts=True)
    return audience & Q(In(group_of(), survey.groups)) if survey.groups else audience


def why_not_for(survey: Survey, participant: Participant) -> str:
    """The reason that a person's answers cannot be taken, or nothing if they can."""
    if participant.study_id != survey.study_id:
        return _("This person is not in the study.")
    if participant.withdrawn_at or participant.erased_at:
        return _("This person has withdrawn from the study.")
    if not participant.has_agreed:
        return _("This person has not consented.")
    if survey.is_health and not participant.allows(Permission.SYMPTOMS):
        return _("This person has not agreed to questions about symptoms and test results.")
    if survey.needs_names and not participant.allows(Permission.CONTACTS):
        return _("This person has not agreed to a record of their contacts.")
    if survey.groups and participant.group not in survey.groups:
        return _("This survey is not for this person’s group.")
    return ""


def why_not_yet(survey: Survey, participant: Participant, day: date) -> str:
    """Staff enter answers later, so consent that is there now may have come after them."""
    first_days: dict[str, date] = {}
    for consent in participant.consents.all():
        is_needed = participant.needs_guardian or consent.giver == Consent.Giver.PARTICIPANT
        if is_needed and (not survey.is_health or Permission.SYMPTOMS in consent.permissions):
            given_on = consent.signed_on or today(survey.study, consent.given_at)
            first_days[consent.giver] = min(given_on, first_days.get(consent.giver, given_on))
    if day < (first_day := max(first_days.values(), default=day)):
        return _("This date is before the person consented, on %(day)s.") % {"day": first_day}
    return ""


def lacks_names(survey: Survey) -> bool:
    return survey.needs_names and not survey.study.allows_diaries


def open_to(participant: Participant) -> list[Survey]:
    surveys = participant.study.surveys.filter(status=Survey.Status.OPEN)
    return [
        survey
        for survey in surveys.prefetch_related("questions")
        if is_for(survey, participant) and not lacks_names(survey)
    ]


def require_names(study: Study) -> None:
    if not study.allows_diaries:
        message = _(
            "Questions about people show participants each other’s names. "
            "An owner must first allow diaries in the study’s settings."
        )
        raise RefusalError("diaries_off", message)


def nameable(study: Study, by: Participant | None) -> list[Participant]:
    """In a study too large to list, people choose within their own group."""
    require_names(study)
    named = taking_part(study).filter(allows_contacts=True, details__name__gt="")
    people = [person for person in named if person != by]
    if len(people) > MAX_NAMES_OFFERED:
        group = (by or people[0]).group
        return [person for person in people if person.group == group]
    return people
