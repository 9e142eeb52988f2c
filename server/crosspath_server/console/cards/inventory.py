"""Every card of the study, and what they keep."""

from collections import Counter

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from crosspath_server.cards.inventory import Standing, State, standings
from crosspath_server.cards.stock import follows_covidcard_rule, set_covidcard_rule
from crosspath_server.console.access import FORM, Visit, study_page
from crosspath_server.participants.lookup import label_key
from crosspath_server.studies.roles import FIELD_STAFF, OWNERS


class FilterForm(forms.Form):
    q = forms.CharField(label=_("Card or holder"), required=False, widget=forms.SearchInput)
    state = forms.ChoiceField(
        label=_("State"), required=False, choices=[("", _("All states")), *State.choices]
    )


class SettingsForm(forms.Form):
    covidcard_rule = forms.BooleanField(
        label=_("Keep only what CovidCard would"),
        help_text=_(
            "A neighbour is kept for a quarter of an hour only after 2 minutes above −62 dBm. "
            "That saves flash, but what is dropped is gone, and phones’ signals are often weaker. "
            "Each card follows from its next visit."
        ),
        required=False,
    )


@study_page(FIELD_STAFF, "cards")
def listing(visit: Visit) -> HttpResponse:
    every = standings(visit.study, visit.act.now)
    form = FilterForm(visit.request.GET)
    form.is_valid()
    state, search = (form.cleaned_data.get(name, "") for name in ("state", "q"))
    found = [s for s in every if state in ("", s.state) and _matches(s, search)]
    return visit.render(
        "console/cards/inventory.html",
        form=form,
        page=visit.page_of(found),
        total=len(every),
        out=sum(standing.card.is_out for standing in every),
        in_stock=Counter(standing.state for standing in every)[State.IN_STOCK],
        troubled=sum(standing.needs_attention for standing in every),
    )


@study_page(OWNERS, "cards", FORM)
def settings(visit: Visit) -> HttpResponse:
    initial = {"covidcard_rule": follows_covidcard_rule(visit.study)}
    form = SettingsForm(**visit.posted, initial=initial)
    if form.is_valid():
        is_on = form.cleaned_data["covidcard_rule"]
        set_covidcard_rule(study=visit.study, is_on=is_on, act=visit.act)
        return visit.redirect("card_settings", say=str(_("Saved.")))
    return visit.render("console/cards/settings.html", form=form)


def _matches(standing: Standing, search: str) -> bool:
    holder = standing.holder.label if standing.holder else ""
    return any(label_key(search) in label_key(text) for text in (str(standing.card), holder))
