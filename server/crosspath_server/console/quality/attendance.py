from django import forms
from django.contrib import messages
from django.db.models import Count, Max, Min
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from crosspath_server.console.access import FORM, POST, Visit, study_page
from crosspath_server.console.attachments import CSV, attachment
from crosspath_server.console.quality.frame import render_tab
from crosspath_server.quality.absences import exclude_time_away, offers_of
from crosspath_server.quality.models import Attendance
from crosspath_server.quality.registers import EXAMPLE, import_register
from crosspath_server.refusals import RefusalError
from crosspath_server.sheets.faults import BadRowsError
from crosspath_server.studies.roles import FIELD_STAFF


class RegisterForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("Register"),
        help_text=gettext_lazy("CSV or Excel (.xlsx), up to 10 MB."),
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"}),
    )
    day_first = forms.NullBooleanField(
        label=gettext_lazy("A date like 03/04/2025 means"),
        widget=forms.Select(
            choices=[
                ("", gettext_lazy("Not sure: do not guess")),
                ("true", gettext_lazy("3 April")),
                ("false", gettext_lazy("March 4")),
            ]
        ),
    )


@study_page(FIELD_STAFF, "quality", FORM)
def attendance(visit: Visit) -> HttpResponse:
    form, faults = RegisterForm(**visit.posted), []
    if form.is_valid():
        try:
            return _import(visit, form)
        except RefusalError as refusal:
            form.add_error("file", str(refusal))
            faults = refusal.faults if isinstance(refusal, BadRowsError) else []
    known = Attendance.objects.filter(participant__study=visit.study).aggregate(
        people=Count("participant", distinct=True), first=Min("date"), last=Max("date")
    )
    page = visit.page_of(offers_of(visit.study))
    return render_tab(visit, "attendance", form=form, faults=faults, known=known, page=page)


def _import(visit: Visit, form: RegisterForm) -> HttpResponse:
    upload, day_first = form.cleaned_data["file"], form.cleaned_data["day_first"]
    imported = import_register(study=visit.study, upload=upload, day_first=day_first, act=visit.act)
    done = _("Imported the register. Person-days: %(days)d, of which replaced: %(replaced)d.")
    return visit.redirect("attendance", say=" ".join([done % vars(imported), *imported.notes]))


@study_page(FIELD_STAFF, "quality")
def example(visit: Visit) -> HttpResponse:
    return attachment("attendance-example.csv", EXAMPLE, CSV)


@study_page(FIELD_STAFF, "quality", POST)
def exclude(visit: Visit) -> HttpResponse:
    key = visit.request.POST.get("offer", "")
    with visit.refusals_as_warnings():
        exclude_time_away(study=visit.study, key=None if key == "all" else key, act=visit.act)
        messages.success(visit.request, _("That time is excluded. You can undo it in Exclusions."))
    return visit.redirect("attendance")
