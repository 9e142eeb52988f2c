"""The one door to a participant's own pages. Their join code is the key."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.csrf import rotate_token
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from crosspath_server import clock
from crosspath_server.audit.services import Act, Agent
from crosspath_server.participants.models import JoinCode, OpenLink, Participant

View = Callable[..., HttpResponseBase]
SESSION_KEY = "join_code"
LINK_KEY = "open_link"
CHILD_KEY = "is_child"
"""What a visitor's age means, until they consent. The age itself is never kept."""


@dataclass(frozen=True)
class OwnVisit:
    request: HttpRequest
    participant: Participant
    act: Act

    def render(self, template: str, **context: object) -> HttpResponse:
        about = {"participant": self.participant, "study": self.participant.study}
        return render(self.request, template, about | context)


def own_page(page: View) -> View:
    """Make a view of a function that takes an `OwnVisit`. Times are in the study's zone."""

    @wraps(page)
    def view(request: HttpRequest, **arguments: object) -> HttpResponseBase:
        code = personal_code(request)
        if code is None:
            return redirect("join")
        visit = OwnVisit(request, code.participant, Act(Agent.PARTICIPANT, clock.now()))
        with timezone.override(code.participant.study.time_zone):
            return page(visit, **arguments)

    return never_cache(view)


def personal_code(request: HttpRequest) -> JoinCode | None:
    codes = JoinCode.objects.filter(cancelled_at=None, participant__erased_at=None)
    own = codes.filter(code_hash=request.session.get(SESSION_KEY, ""))
    return own.select_related("participant__study").first()


def open_link(request: HttpRequest) -> OpenLink | None:
    links = OpenLink.objects.filter(code=request.session.get(LINK_KEY, ""), closed_at=None)
    return links.select_related("study").first()


def enter(request: HttpRequest, code: JoinCode | OpenLink) -> None:
    leave(request)
    if isinstance(code, OpenLink):
        request.session[LINK_KEY] = code.code
    else:
        request.session[SESSION_KEY] = code.code_hash


def leave(request: HttpRequest) -> None:
    """Forget the code. A member of staff who is signed in on this browser stays so."""
    for key in (SESSION_KEY, LINK_KEY, CHILD_KEY):
        request.session.pop(key, None)
    request.session.cycle_key()
    # A form left open for one child must not be sent for the next.
    rotate_token(request)
