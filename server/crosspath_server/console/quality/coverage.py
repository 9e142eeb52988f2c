from contextlib import suppress
from datetime import date, timedelta

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from crosspath_server.batches.quarantine import quarantine_of
from crosspath_server.console.access import Visit, study_page
from crosspath_server.console.quality.frame import render_tab
from crosspath_server.participants.consenting import consenting
from crosspath_server.participants.lookup import group_of
from crosspath_server.quality.coverage import study_days
from crosspath_server.quality.coverage_map import coverage_map
from crosspath_server.quality.sides import sides_of
from crosspath_server.quality.troubles import State, troubles_of
from crosspath_server.sql import in_order
from crosspath_server.studies.roles import FIELD_STAFF

DAYS_SHOWN = 14
STEP = timedelta(days=7)
"""A phone shows only the later week, so a step of two would skip one."""


@study_page(FIELD_STAFF, "quality")
def coverage(visit: Visit) -> HttpResponse:
    study, now = visit.study, visit.act.now
    everyone = sorted(consenting(study).values_list(group_of(), "label", "pk"))
    group = visit.request.GET.get("group", "")
    page = visit.page_of([pk for own_group, _, pk in everyone if group in ("", own_group)])
    shown = in_order(study.participants.all(), list(page))
    all_days = study_days(study, now) if everyone else []
    days = _days_shown(all_days, visit.request.GET.get("until", ""))
    troubles = troubles_of(study, now)
    return render_tab(
        visit,
        "quality",
        "coverage",
        page=page,
        rows=coverage_map(study, shown, days, now),
        days=days,
        earlier=days and days[-1] - STEP >= all_days[0] and (days[-1] - STEP).isoformat(),
        later=days and days[-1] < all_days[-1] and (days[-1] + STEP).isoformat(),
        group=group,
        groups=sorted({row[0] for row in everyone} - {""}),
        silent=sum(trouble.state == State.SILENT for trouble in troubles),
        to_chase=sum(trouble.needs_chasing for trouble in troubles),
        sides=sides_of(study),
        quarantined=quarantine_of(study).count(),
    )


@study_page(FIELD_STAFF, "quality")
def participant_coverage(visit: Visit, participant: int) -> HttpResponse:
    study, now = visit.study, visit.act.now
    person = get_object_or_404(consenting(study), pk=participant)
    page = visit.page_of(study_days(study, now)[::-1], size=31)
    rows = coverage_map(study, [person], list(page)[::-1], now)
    return render_tab(
        visit,
        "quality",
        "participant",
        person=person,
        page=page,
        cells=rows[0].cells[::-1] if rows else [],
        sides=sides_of(study, person),
    )


def _days_shown(days: list[date], until: str) -> list[date]:
    with suppress(ValueError):
        last = date.fromisoformat(until)
        days = [day for day in days if day <= last] or days[:1]
    return days[-DAYS_SHOWN:]
