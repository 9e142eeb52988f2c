from itertools import groupby

from django.http import HttpResponse

from crosspath_server.console.access import Visit, study_page
from crosspath_server.console.quality.frame import render_tab
from crosspath_server.participants.consenting import consenting
from crosspath_server.participants.details import look_at_details
from crosspath_server.quality.clocks import clocks_of, count_wrong, devices_by_clock, untied_batches
from crosspath_server.quality.sides import sides_by_person, sides_of
from crosspath_server.quality.troubles import station_health, troubles_of
from crosspath_server.studies.roles import FIELD_STAFF

CHASED_AT_A_TIME = 200


@study_page(FIELD_STAFF, "quality")
def device_health(visit: Visit) -> HttpResponse:
    page = visit.page_of(troubles_of(visit.study, visit.act.now))
    stations = station_health(visit.study, visit.act.now)
    return render_tab(visit, "device_health", page=page, stations=stations)


@study_page(FIELD_STAFF, "quality")
def morning_list(visit: Visit) -> HttpResponse:
    troubles = troubles_of(visit.study, visit.act.now)
    group = visit.request.GET.get("group", "")
    wanted = [trouble for trouble in troubles if group in ("", trouble.person.group)]
    everyone = sorted((t for t in wanted if t.needs_chasing), key=lambda t: t.person.group)
    chased = visit.page_of(everyone, CHASED_AT_A_TIME)
    details = look_at_details(
        study=visit.study, people=[t.person for t in chased], where="Morning list", act=visit.act
    )
    sheets = [
        (name, [(trouble, details.get(trouble.person.pk)) for trouble in members])
        for name, members in groupby(chased, lambda trouble: trouble.person.group)
    ]
    return render_tab(
        visit,
        "morning_list",
        page=chased,
        sheets=sheets,
        group=group,
        groups=sorted(({t.person.group for t in troubles if t.needs_chasing} | {group}) - {""}),
        absent=sum(trouble.is_absent for trouble in wanted),
    )


@study_page(FIELD_STAFF, "quality")
def clocks(visit: Visit) -> HttpResponse:
    page = visit.page_of(devices_by_clock(visit.study).select_related("participant"))
    return render_tab(
        visit,
        "clocks",
        page=page,
        clocks=clocks_of(visit.study, list(page)),
        wrong=count_wrong(visit.study),
        untied=untied_batches(visit.study).count(),
    )


@study_page(FIELD_STAFF, "quality")
def both_sides(visit: Visit) -> HttpResponse:
    sides = sides_by_person(visit.study)
    people = consenting(visit.study).values_list("pk", "label")
    order = sorted(
        (sides[k].percent, -sides[k].checkable, label, k) for k, label in people if k in sides
    )
    page = visit.page_of([row[-1] for row in order])
    shown = visit.study.participants.in_bulk(list(page))
    rows = [(shown[pk], sides[pk]) for pk in page]
    return render_tab(visit, "both_sides", page=page, rows=rows, sides=sides_of(visit.study))
