"""A study's menu, in the order of a study's life."""

from typing import NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from crosspath_server.studies.models import Role
from crosspath_server.studies.roles import ALL_STAFF, DATA_STAFF, FIELD_STAFF, OWNERS


class Section(NamedTuple):
    url_name: str
    label: Promise
    roles: frozenset[Role]


class Group(NamedTuple):
    heading: Promise
    sections: list[Section]


# The overview stands above them all, in study_base.html.
_GROUPS = [
    Group(
        _("Prepare"),
        [
            Section("settings", _("Settings"), OWNERS),
            Section("plans", _("Planning"), ALL_STAFF),
            Section("staff", _("Staff"), OWNERS),
            Section("statement", _("Data statement"), ALL_STAFF),
        ],
    ),
    Group(
        _("Recruit"),
        [
            Section("participants", _("Participants"), FIELD_STAFF),
            Section("enrolment", _("Enrolment"), FIELD_STAFF),
            Section("cards", _("Cards"), FIELD_STAFF),
        ],
    ),
    Group(
        _("Collect"),
        [
            Section("quality", _("Data quality"), FIELD_STAFF),
            Section("calibration", _("Calibration"), OWNERS),
            Section("surveys", _("Surveys"), FIELD_STAFF),
            Section("news", _("News"), FIELD_STAFF),
        ],
    ),
    Group(
        _("Analyse"),
        [
            Section("results", _("Results"), ALL_STAFF),
            Section("cases", _("Cases"), ALL_STAFF),
            Section("scenarios", _("Scenarios"), ALL_STAFF),
            Section("virtual", _("Virtual epidemic"), ALL_STAFF),
        ],
    ),
    Group(
        _("Share"),
        [
            Section("reports", _("Reports"), DATA_STAFF),
            Section("exports", _("Exports"), DATA_STAFF),
        ],
    ),
    Group(
        _("Records"),
        [
            Section("audit", _("Audit log"), OWNERS),
            Section("jobs", _("Background work"), ALL_STAFF),
        ],
    ),
]


def menu_for(role: Role) -> list[Group]:
    """Without the sections that the role may not open, or a heading with nothing under it."""
    return [
        Group(heading, allowed)
        for heading, sections in _GROUPS
        if (allowed := [section for section in sections if role in section.roles])
    ]
