"""What the pages of this section share."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from crosspath_server.console.access import Visit

TABS = {
    "quality": _("Coverage"),
    "device_health": _("Devices"),
    "morning_list": _("Morning list"),
    "clocks": _("Clocks"),
    "both_sides": _("Both sides"),
    "attendance": _("Attendance"),
    "piles": _("Piles"),
    "exclusions": _("Exclusions"),
    "quarantine": _("Quarantine"),
    "hand_in": _("Hand in"),
}


def render_tab(visit: Visit, tab: str, template: str = "", **context: object) -> HttpResponse:
    return visit.render(
        f"console/quality/{template or tab}.html",
        tabs=TABS,
        tab=tab,
        tab_label=TABS[tab],
        is_updating=visit.study.batches.filter(derived=False).exists(),
        **context,
    )
