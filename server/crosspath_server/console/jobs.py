from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from crosspath_server.console.access import Visit, study_page
from crosspath_server.studies.roles import ALL_STAFF


@study_page(ALL_STAFF, "jobs")
def jobs(visit: Visit) -> HttpResponse:
    page = visit.page_of(visit.study.jobs.order_by("-pk"))
    return visit.render("console/jobs.html", page=page)


@study_page(ALL_STAFF, "jobs")
def job(visit: Visit, job: int) -> HttpResponse:
    found = get_object_or_404(visit.study.jobs, pk=job)
    response = visit.render("console/job.html", job=found)
    if found.is_over:
        response["HX-Refresh"] = "true"
    return response
