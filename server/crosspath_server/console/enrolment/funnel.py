"""The enrolment page."""

from dataclasses import asdict

from django.http import HttpResponse
from django.utils.translation import gettext_noop

from crosspath_server.console.access import Visit, study_page
from crosspath_server.console.attachments import csv_download
from crosspath_server.enrolment.codes import unused_codes
from crosspath_server.enrolment.funnel import COUNT_NAMES, funnel_by_group
from crosspath_server.studies.roles import FIELD_STAFF


@study_page(FIELD_STAFF, "enrolment")
def show(visit: Visit) -> HttpResponse:
    funnel = funnel_by_group(study=visit.study, now=visit.act.now)
    return visit.render(
        "console/enrolment/enrolment.html",
        groups=list(funnel.groups.items()),
        total=funnel.total,
        unused_codes=unused_codes(visit.study).count(),
    )


@study_page(FIELD_STAFF, "enrolment")
def download(visit: Visit) -> HttpResponse:
    funnel = funnel_by_group(study=visit.study, now=visit.act.now)
    rows = [{"scope": "group", "group": name, **asdict(c)} for name, c in funnel.groups.items()]
    rows.append({"scope": "study", "group": "", **asdict(funnel.total)})
    visit.act.record(visit.study, gettext_noop("Downloaded the enrolment funnel"))
    return csv_download("enrolment.csv", ["scope", "group", *COUNT_NAMES], rows)
