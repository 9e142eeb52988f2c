"""The last steps of joining: the system's permissions, and a code of one's own."""

from kivy.uix.widget import Widget

from crosspath_phone.host import Permission
from crosspath_phone.ui import theme
from crosspath_phone.ui.language import _
from crosspath_phone.ui.shell import Screen, Shell
from crosspath_phone.ui.widgets.boxes import Card, Row
from crosspath_phone.ui.widgets.buttons import Pill
from crosspath_phone.ui.widgets.icons import Icon
from crosspath_phone.ui.widgets.messages import emblem, point
from crosspath_phone.ui.widgets.text import Text
from crosspath_protocol.join_link import grouped_code


def after_joining(shell: Shell) -> list[Screen]:
    """A trail, so that each step gives way to the one beneath it."""
    trail = [shell.home()]
    if shell.phone.personal_code:
        trail.append(OwnCode(shell))
    if not all(shell.host.permissions().values()):
        trail.append(SystemPermissions(shell))
    return trail


class OwnCode(Screen):
    def draw(self) -> None:
        text = _(
            "Note this code and address. They open your web page, even if you lose this phone. "
            "Keep the code private."
        )
        address = f"{self.phone.holdings().server}/join"
        code = grouped_code(self.phone.personal_code or "")
        self.fill(
            emblem("check", _("You have joined"), text),
            Card(
                Text(code, theme.TITLE._replace(growth_dp=3), theme.SOFT.ink, centred=True),
                Text(address, theme.NOTE, centred=True),
            ),
            buttons=(Pill(_("I have noted them"), self.shell.back),),
        )


class SystemPermissions(Screen):
    def title(self) -> str:
        return _("Phone permissions")

    def watched(self) -> object:
        return self.host.permissions()

    def draw(self) -> None:
        granted = self.host.permissions()
        buttons: tuple[Widget, ...] = ()
        if not all(granted.values()):
            later = Pill(_("Not now"), self.shell.back, theme.QUIET)
            buttons = (Pill(_("Continue"), self._ask), later)
        intro = _("Your phone will ask about each of these.") if buttons else _("All is allowed.")
        self.fill(
            Text(intro, colour=theme.MUTED),
            *(_card(permission, is_granted) for permission, is_granted in granted.items()),
            buttons=buttons,
        )

    async def _ask(self) -> None:
        for permission, is_granted in self.host.permissions().items():
            if not is_granted:
                await self.host.request(permission)
        self.shell.wake_collector()
        self.refresh()
        if all(self.host.permissions().values()):
            may_close = self.host.collects_when_closed
            words = _("All set. You can close the app.") if may_close else _("All set.")
            self.shell.finish(self, words)


def _card(permission: Permission, is_granted: bool) -> Widget:
    icon, name, reason = {
        Permission.BLUETOOTH: (
            "bluetooth",
            _("Nearby devices"),
            _("To hear other participants over Bluetooth, and be heard by them."),
        ),
        Permission.LOCATION: (
            "place",
            _("Location"),
            _("This phone allows no Bluetooth scan without it. Your location is never read."),
        ),
        Permission.BACKGROUND_LOCATION: (
            "clock",
            _("Location all the time"),
            _("To scan while the app is closed. Choose “Allow all the time”."),
        ),
        Permission.NOTIFICATIONS: (
            "bell",
            _("Notifications"),
            _("To remind you of surveys, and to tell you if collecting stops."),
        ),
        Permission.BATTERY: (
            "battery",
            _("Run in the background"),
            _("So that the battery saver does not stop the app."),
        ),
    }[permission]
    allowed = Row(Icon("check", size_dp=18), Text(_("Allowed"), theme.NOTE, theme.BRAND), gap_dp=6)
    return Card(point(icon, name, reason), allowed if is_granted else None, gap_dp=8)
