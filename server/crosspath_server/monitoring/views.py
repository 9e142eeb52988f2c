from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from crosspath_server import bearer, clock, data_dir
from crosspath_server.monitoring.figures import Figures
from crosspath_server.monitoring.readiness import why_not_ready


@require_safe
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Asks nothing of the database, whose faults a restart of this process cannot mend."""
    return _text("ok")


@require_safe
@never_cache
def readiness(request: HttpRequest) -> HttpResponse:
    reason = why_not_ready()
    return _text(reason, HTTPStatus.SERVICE_UNAVAILABLE) if reason else _text("ready")


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = bearer.token_in(request)
    if not token or not constant_time_compare(token, data_dir.metrics_token()):
        refusal = _text("Send the metrics token as a bearer token.", HTTPStatus.UNAUTHORIZED)
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    return HttpResponse(generate_latest(Figures(clock.now())), CONTENT_TYPE_PLAIN_0_0_4)


def _text(line: str, status: HTTPStatus = HTTPStatus.OK) -> HttpResponse:
    return HttpResponse(f"{line}\n", "text/plain", status)
