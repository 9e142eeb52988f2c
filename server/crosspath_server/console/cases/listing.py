from django.db.models import F
from django.http import HttpResponse
from django.utils.translation import gettext_noop

from crosspath.epidemics.scenario import Scenario
from crosspath_server.cases.chances import RUNS, latest_chances
from crosspath_server.cases.configuring import require_tracing, tracing_of
from crosspath_server.cases.recording import cases_of
from crosspath_server.cases.reports import reporters
from crosspath_server.console.access import Visit, study_page
from crosspath_server.console.cases.frame import identities, render_tab
from crosspath_server.studies.roles import ALL_STAFF


@study_page(ALL_STAFF, "cases")
def cases(visit: Visit) -> HttpResponse:
    study = visit.study
    if not tracing_of(study).is_on:
        return visit.render("console/cases/off.html")
    page = visit.page_of(cases_of(study).select_related("participant").order_by("-onset", "-pk"))
    who = identities(visit, [case.participant for case in page], "Cases")
    if page:
        visit.act.record(study, gettext_noop("Looked at the cases"))
    return render_tab(
        visit,
        "cases",
        "cases",
        page=page,
        rows=[(case, who.get(case.participant_id)) for case in page],
        reports=reporters(study).count() if visit.is_field_staff else 0,
    )


@study_page(ALL_STAFF, "cases")
def chances(visit: Visit) -> HttpResponse:
    study, tracing = visit.study, require_tracing(visit.study)
    if not cases_of(study).exists():
        return render_tab(visit, "case_chances", "chances")
    found = latest_chances(tracing=tracing, now=visit.act.now)
    others = found.rows.exclude(status="case").select_related("participant")
    page = visit.page_of(others.order_by(F("score").desc(nulls_last=True), "pk"))
    who = identities(visit, [row.participant for row in page], "Chance of infection")
    if page:
        visit.act.record(study, gettext_noop("Looked at the chances of infection"))
    return render_tab(
        visit,
        "case_chances",
        "chances",
        chances=found,
        tracing=tracing,
        scenario=Scenario.of(tracing.scenario),
        runs=RUNS,
        page=page,
        rows=[(row, who.get(row.participant_id)) for row in page],
    )
