"""What we hold about you: on this phone, and on the study's server."""

import asyncio

from kivy.uix.widget import Widget

from crosspath_phone.core import ServerError
from crosspath_phone.ui import theme
from crosspath_phone.ui.actions import start
from crosspath_phone.ui.language import _
from crosspath_phone.ui.screens.sending import waiting
from crosspath_phone.ui.shell import Screen, Shell
from crosspath_phone.ui.widgets.buttons import Pill, Whirl
from crosspath_phone.ui.widgets.messages import banner, fact, point, section
from crosspath_phone.ui.widgets.text import Text
from crosspath_phone.ui.wording import failures, study
from crosspath_protocol.join_link import grouped_code
from crosspath_protocol.own_data import ServerHoldings


class WhatWeHold(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._reply: ServerHoldings | ServerError | None = None
        start(self._fetch)

    def title(self) -> str:
        return _("What we hold about you")

    def watched(self) -> object:
        return self._reply, self.phone.holdings()

    def draw(self) -> None:
        held, code = self.phone.holdings(), self.phone.personal_code
        never = _("Your phone’s position, its IP address, or the names and addresses of devices.")
        page = held.page_url or ""
        self.fill(
            section(_("On the study’s server"), *self._on_server()),
            section(
                _("On this phone"),
                fact(_("Scans and answers"), waiting(held)),
                fact(_("Sent batches, kept for a week"), str(held.sent_batches)),
                _count(_("Batches that the server refused"), held.refused_batches),
                _count(_("Names of participants, for surveys"), held.names),
                fact(_("Your code"), grouped_code(code)) if code else None,
            ),
            section(_("Never held"), point("shield", never)),
            section(
                _("Get a copy"),
                Text(_("Your web page gives you all of your data as spreadsheets.")),
                Pill(_("Open my web page"), lambda: self.host.open_url(page), theme.SOFT, "web"),
            ),
        )

    async def _fetch(self) -> None:
        try:
            self._reply = await asyncio.to_thread(self.phone.fetch_holdings)
        except ServerError as error:
            self._reply = error
        self.shell.refresh()

    def _on_server(self) -> list[Widget | None]:
        reply = self._reply
        if reply is None:
            return [Whirl(theme.QUIET)]
        if isinstance(reply, ServerError):
            message = failures.by_code(reply.code, str(reply))
            return [banner(message, theme.NEUTRAL), Pill(_("Try again"), self._fetch, theme.SOFT)]
        names = {
            "name": _("name"),
            "email": _("email address"),
            "phone": _("phone number"),
            "guardian_name": _("your parent’s or carer’s name"),
            "guardian_contact": _("how to reach your parent or carer"),
        }
        details = ", ".join(names.get(detail, detail) for detail in reply.details)
        return [
            fact(_("Your label in the study"), reply.label) if reply.label else None,
            fact(_("Details that only the study team sees"), details or _("None")),
            fact(_("Kept with your data"), ", ".join(reply.attributes) or _("Nothing")),
            fact(_("Scans"), str(reply.scans)),
            fact(_("Times that they heard a participant"), str(reply.sightings)),
            fact(_("Surveys answered"), str(reply.responses)),
            _count(_("Times that the study team recorded you as ill"), reply.cases or 0),
            Text(study.retention(reply.retention_days), theme.NOTE),
        ]


def _count(name: str, count: int) -> Widget | None:
    return fact(name, str(count)) if count else None
