"""How an import refuses a sheet whose rows need mending."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from crosspath_server.refusals import RefusalError


class Fault(NamedTuple):
    line: int
    reason: str


class BadRowsError(RefusalError):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__("bad_rows", _("Nothing was imported. Mend these rows and try again."))
        self.faults = faults
