"""Room stations: devices that stand at a place and only listen."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from crosspath_server.audit.services import Act
from crosspath_server.devices.services import shut_out
from crosspath_server.participants import services as codes
from crosspath_server.participants.models import Participant
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import Study

MAX_STATIONS = 500


@transaction.atomic
def add_station(*, study: Study, place: str, act: Act) -> Participant:
    codes.lock_open_study(study)
    place, others = " ".join(place.split()), Participant.stations.filter(study=study)
    label = f"Station: {place}"
    if not place or len(place) > Participant.MAX_PLACE_LENGTH:
        message = _("Give a name of up to %(limit)d characters.")
        raise ValidationError({"place": message % {"limit": Participant.MAX_PLACE_LENGTH}})
    taken = {other.place.casefold() for other in others}
    if place.casefold() in taken or study.participants.filter(label=label).exists():
        raise ValidationError({"place": _("There is already a station of this name.")})
    if len(taken) >= MAX_STATIONS:
        message = _("A study can have at most %(limit)d stations.") % {"limit": MAX_STATIONS}
        raise RefusalError("too_many", message)
    station = Participant.stations.create(study=study, place=place, label=label, invited_at=act.now)
    codes.issue_codes([station])
    act.record(study, gettext_noop("Added a room station"), place)
    return station


@transaction.atomic
def stop_station(*, station: Participant, act: Act) -> None:
    """Shut out its device and its code. What it has recorded stays."""
    shut_out(holder=station, act=act)
    act.record(station.study, gettext_noop("Stopped a room station"), station.place)


@transaction.atomic
def renew_station(*, station: Participant, act: Act) -> None:
    """A new code, for another device at the same place."""
    codes.lock_open_study(station.study)
    stop_station(station=station, act=act)
    codes.issue_codes([station])
    act.record(station.study, gettext_noop("Issued a new join code"), station.place)


def places_of(study: Study) -> list[str]:
    """Participants must be told of them: a station shows where someone was."""
    return sorted(Participant.stations.filter(study=study).values_list("place", flat=True))
