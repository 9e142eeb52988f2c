"""A survey's details, schedule and state."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from crosspath_server.console.access import FORM, POST, Visit
from crosspath_server.console.surveys.access import render_tab, survey_page
from crosspath_server.console.surveys.forms import DetailsForm, ScheduleForm
from crosspath_server.pages.forms import showing_refusals
from crosspath_server.surveys import services
from crosspath_server.surveys.models import Survey
from crosspath_server.surveys.occasions import current_occasion, next_occasion
from crosspath_server.surveys.scheduling import schedule_survey


@survey_page(FORM)
def details(visit: Visit, survey: Survey) -> HttpResponse:
    form = DetailsForm(survey, **visit.posted)
    if form.is_valid():
        with showing_refusals(form):
            services.describe_survey(survey=survey, act=visit.act, **form.typed)
            return visit.redirect("survey_questions", survey.pk, say=_("Saved."))
    return render_tab(visit, survey, "details", tab="questions", form=form)


@survey_page(FORM)
def schedule(visit: Visit, survey: Survey) -> HttpResponse:
    form = ScheduleForm(survey, **visit.posted)
    coming = current_occasion(survey, visit.act.now) or next_occasion(survey, visit.act.now)
    if form.is_valid():
        with showing_refusals(form):
            schedule_survey(survey=survey, act=visit.act, **form.typed)
            return visit.redirect("survey_schedule", survey.pk, say=_("The schedule is saved."))
    return render_tab(visit, survey, "schedule", tab="schedule", form=form, coming=coming)


@survey_page(POST)
def open_(visit: Visit, survey: Survey) -> HttpResponse:
    services.open_survey(survey=survey, act=visit.act)
    return visit.redirect("survey", survey.pk, say=_("The survey is open."))


@survey_page(POST)
def close(visit: Visit, survey: Survey) -> HttpResponse:
    services.close_survey(survey=survey, act=visit.act)
    return visit.redirect("survey", survey.pk, say=_("The survey is closed. Its answers are kept."))


@survey_page(POST)
def copy(visit: Visit, survey: Survey) -> HttpResponse:
    made = services.copy_survey(survey=survey, act=visit.act)
    said = _("This is the copy. When you open it, close the original.")
    return visit.redirect("survey_questions", made.pk, say=said)


@survey_page(FORM)
def delete(visit: Visit, survey: Survey) -> HttpResponse:
    if visit.posted:
        services.delete_survey(survey=survey, act=visit.act)
        return visit.redirect("surveys", say=_("The survey is deleted."))
    return render_tab(
        visit,
        survey,
        "confirm",
        tab="questions",
        heading=_("Delete this survey?"),
        explanation=_("Its questions and its schedule will be lost."),
        button=_("Delete survey"),
        back="survey_questions",
    )
