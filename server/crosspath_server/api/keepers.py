"""Who may look after a study's cards: a desk, or a room station."""

from dataclasses import dataclass

from rest_framework.request import Request

from crosspath_server import clock
from crosspath_server.accounts.models import User
from crosspath_server.api.requests import BearerToken
from crosspath_server.audit.services import Act
from crosspath_server.cards.desks import find_desk
from crosspath_server.devices.services import authenticate
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import Study


@dataclass(frozen=True)
class Keeper:
    study: Study
    user: User | None
    """None for a station."""

    def staff_act(self) -> Act:
        if self.user is None:
            raise RefusalError("not_allowed", "A room station only visits the cards near it.")
        return Act(self.user, clock.now())


class KeeperToken(BearerToken):
    def holder_of(self, token: str) -> Keeper:
        if desk := find_desk(token, now=clock.now()):
            return Keeper(desk.study, desk.user)
        holder = authenticate(token).participant
        if not holder.place:
            raise RefusalError("not_allowed", "Only desks and room stations look after cards.")
        return Keeper(holder.study, None)


def keeper_of(request: Request) -> Keeper:
    keeper: object = request.auth
    assert isinstance(keeper, Keeper), "The view must use KeeperToken."
    return keeper
