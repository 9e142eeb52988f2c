"""The one way in which a request carries a token."""

from django.http import HttpRequest


def token_in(request: HttpRequest) -> str | None:
    """None unless the request has the header `Authorization: Bearer TOKEN`."""
    scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    return str(token.strip()) if scheme.lower() == "bearer" else None
