"""The one door to a study's pages."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from crosspath_server import clock
from crosspath_server.accounts.models import User
from crosspath_server.accounts.second_factor import has_second_factor
from crosspath_server.audit.services import Act
from crosspath_server.console.menu import Group, menu_for
from crosspath_server.console.paging import PAGE_SIZE, Listable, page_of
from crosspath_server.refusals import RefusalError
from crosspath_server.studies.models import Role, Study
from crosspath_server.studies.roles import DATA_STAFF, FIELD_STAFF, role_of

View = Callable[..., HttpResponseBase]
GET, POST, FORM = ("GET", "HEAD"), ("POST",), ("GET", "HEAD", "POST")


@dataclass(frozen=True)
class Visit:
    """A request from a member of staff who may see the page."""

    request: HttpRequest
    study: Study
    role: Role
    act: Act
    section: str

    @property
    def menu(self) -> list[Group]:
        return menu_for(self.role)

    @property
    def is_owner(self) -> bool:
        return self.role == Role.OWNER

    @property
    def is_field_staff(self) -> bool:
        return self.role in FIELD_STAFF

    @property
    def is_data_staff(self) -> bool:
        return self.role in DATA_STAFF

    @property
    def posted(self) -> dict[str, Any]:
        """A form's `data` and `files`: `Form(**visit.posted)` is bound only after a POST."""
        return posted(self.request)

    def page_of(self, items: Listable, size: int = PAGE_SIZE) -> "Page[Any]":
        return page_of(self.request, items, size)

    def render(self, template: str, **context: object) -> HttpResponse:
        return render(self.request, template, {"visit": self, "study": self.study, **context})

    def redirect(self, url_name: str, *arguments: object, say: str = "") -> HttpResponse:
        """Go to another of this study's pages, and show a message there."""
        if say:
            messages.success(self.request, say)
        return redirect(url_name, self.study.pk, *arguments)

    @contextmanager
    def refusals_as_warnings(self) -> Iterator[None]:
        """Lets a button's view return to its own tab, and not to the section's first."""
        try:
            yield
        except RefusalError as refusal:
            messages.warning(self.request, str(refusal))


def study_page(
    roles: frozenset[Role], section: str, methods: tuple[str, ...] = GET
) -> Callable[[View], View]:
    """Make a view of a function that takes a `Visit`, for a URL under `studies/<int:number>/`.

    Times are read and shown in the study's zone. A refusal that the function lets through is
    shown on the first page of `section`.
    """

    def decorate(page: View) -> View:
        @wraps(page)
        def view(request: HttpRequest, number: int, **arguments: object) -> HttpResponseBase:
            user, study = user_of(request), get_object_or_404(Study, pk=number)
            role = role_of(user, study)
            if role is None:
                raise Http404  # An outsider does not learn that the study exists.
            if role not in roles:
                raise PermissionDenied
            if study.requires_second_factor and not has_second_factor(user):
                return render(request, "mfa/required.html", {"study": study}, status=403)
            visit = Visit(request, study, role, act_of(request), section)
            with timezone.override(study.time_zone):
                try:
                    return page(visit, **arguments)
                except RefusalError as refusal:
                    if request.method != "POST":
                        return visit.render("console/refusal.html", reason=str(refusal))
                    messages.warning(request, str(refusal))
                    return visit.redirect(section)

        return login_required(never_cache(require_http_methods(methods)(view)))

    return decorate


def server_page(methods: tuple[str, ...] = GET) -> Callable[[View], View]:
    """For the pages that only an owner of the whole server may see."""

    def decorate(page: View) -> View:
        @wraps(page)
        def view(request: HttpRequest, **arguments: object) -> HttpResponseBase:
            if not user_of(request).is_superuser:
                raise PermissionDenied
            return page(request, **arguments)

        return login_required(never_cache(require_http_methods(methods)(view)))

    return decorate


def posted(request: HttpRequest) -> dict[str, Any]:
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def act_of(request: HttpRequest) -> Act:
    return Act(user_of(request), clock.now())


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User), "The view must require a sign-in."
    return request.user
