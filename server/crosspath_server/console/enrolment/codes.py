"""Unused join codes, as slips to print and cut apart, or as a list."""

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from crosspath_server.console.access import Visit, study_page
from crosspath_server.console.attachments import csv_download
from crosspath_server.console.enrolment.choosing import (
    group_choices,
    names_if_wanted,
    person_of,
    wants_names,
)
from crosspath_server.enrolment.codes import hand_out, in_handing_order, unused_codes
from crosspath_server.participants.models import Participant
from crosspath_server.participants.services import check_open
from crosspath_server.sql import in_order
from crosspath_server.studies.roles import FIELD_STAFF

SLIPS_AT_A_TIME = 120


@study_page(FIELD_STAFF, "enrolment")
def sheets(visit: Visit) -> HttpResponse:
    study, query = visit.study, visit.request.GET
    person, keys = _chosen(visit)
    page = visit.page_of(keys, SLIPS_AT_A_TIME)
    codes = in_order(unused_codes(study), list(page))
    handouts = hand_out(study=study, codes=codes, act=visit.act)
    people = [code.participant for code in codes]
    names = names_if_wanted(visit, people, "Code sheets")
    return visit.render(
        "console/enrolment/code_sheets.html",
        page=page,
        slips=[(h, p, names.get(p.pk, "")) for h, p in zip(handouts, people, strict=True)],
        person=person,
        group=query.get("group", ""),
        groups=group_choices(study.groups, _("All groups")),
        shows_names=wants_names(visit),
    )


@study_page(FIELD_STAFF, "enrolment")
def download(visit: Visit) -> HttpResponse:
    codes = in_order(unused_codes(visit.study), _chosen(visit)[1])
    handouts = hand_out(study=visit.study, codes=codes, act=visit.act)
    columns = ["id", "group", "code", "web_link", "app_link"]
    rows = [
        (code.participant.label, code.participant.group, h.grouped_code, h.web_link, h.app_link)
        for code, h in zip(codes, handouts, strict=True)
    ]
    return csv_download("join-codes.csv", columns, rows)


def _chosen(visit: Visit) -> tuple[Participant | None, list[int]]:
    check_open(visit.study)
    query, codes = visit.request.GET, unused_codes(visit.study)
    if "participant" not in query:
        return None, in_handing_order(codes, query.get("group", ""))
    try:
        person = person_of(visit, int(query.get("participant", "")))
    except ValueError:
        raise Http404 from None
    return person, in_handing_order(codes.filter(participant=person))
