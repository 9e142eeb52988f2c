"""A new phone for the same person, so that their data stays one person's."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from crosspath_server.audit.services import Act
from crosspath_server.devices.services import shut_out
from crosspath_server.participants import services as codes
from crosspath_server.participants.models import Participant
from crosspath_server.refusals import RefusalError


@transaction.atomic
def replace_phone(*, participant: Participant, act: Act) -> str:
    """Shut out whoever finds the old phone or code, and return a new code."""
    codes.lock_participant(participant)
    codes.check_open(participant.study)
    if participant.withdrawn_at is not None:
        raise RefusalError("withdrawn", _("This person has withdrawn from the study."))
    shut_out(holder=participant, act=act)
    act.record(participant.study, gettext_noop("Issued a new join code"), participant=participant)
    return codes.issue_codes([participant])[0]
