from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.utils.translation import gettext as _

from crosspath.distance.phone_models import model_key
from crosspath_server.calibration.models import PhoneModels
from crosspath_server.calibration.phone_models import import_models, remove_models
from crosspath_server.console.access import FORM, POST, Visit, study_page
from crosspath_server.console.calibration.forms import ModelsForm
from crosspath_server.console.calibration.frame import render_tab
from crosspath_server.devices.models import Device
from crosspath_server.pages.forms import showing_refusals
from crosspath_server.participants.consenting import consenting
from crosspath_server.sheets.limits import MAX_BYTES
from crosspath_server.studies.roles import OWNERS


@study_page(OWNERS, "calibration", FORM)
def phone_models(visit: Visit) -> HttpResponse:
    study, form = visit.study, ModelsForm(**visit.posted)
    if form.is_valid():
        with showing_refusals(form):
            file = form.cleaned_data["file"]
            content = file.read(MAX_BYTES + 1)
            for note in import_models(study=study, content=content, name=file.name, act=visit.act):
                messages.info(visit.request, note)
            return visit.redirect("phone_models", say=_("Imported. Make a new version to use it."))
    table = PhoneModels.objects.filter(study=study).first()
    devices = Device.objects.filter(participant__in=consenting(study))
    fleet = devices.values_list("model").annotate(count=Count("pk")).order_by("-count", "model")
    rows = [(name, count, table and table.offsets.get(model_key(name))) for name, count in fleet]
    return render_tab(visit, "phone_models", form=form, table=table, page=visit.page_of(rows))


@study_page(OWNERS, "calibration", POST)
def remove(visit: Visit) -> HttpResponse:
    remove_models(study=visit.study, act=visit.act)
    return visit.redirect("phone_models", say=_("Removed. Versions made with it keep their copy."))
