"""Reaching the tray that `crosspath-card emulate` runs."""

from functools import partial
from pathlib import Path

from crosspath_cards import usb
from crosspath_cards.emulation.tray import LISTEN, LOOPBACK, running_ports
from crosspath_cards.errors import CardError
from crosspath_cards.wire import Plug
from crosspath_protocol.advert import PAYLOAD_BYTES
from crosspath_protocol.card_keys import sign_in


class RunningTray:
    def __init__(self, folder: Path) -> None:
        if (ports := running_ports(folder)) is None:
            raise CardError("Run `crosspath-card emulate` in another terminal first.")
        self._ports = ports

    def plugs(self) -> dict[str, Plug]:
        return {f"emulated-{n}": _plug(port) for n, (port, _) in enumerate(self._ports, 1)}

    async def listen(self, company_id: int, study_tag: bytes) -> dict[bytes, Plug]:
        found = {}
        for _, port in self._ports:
            line = b""
            async with _plug(port)() as wire:
                await wire.send(LISTEN)
                while not line.endswith(b"\n"):
                    line += await wire.receive()
            if sign := sign_in(bytes.fromhex(line.decode())[-PAYLOAD_BYTES:], study_tag):
                found[sign] = _plug(port)
        return found


def _plug(port: int) -> Plug:
    return partial(usb.plug, f"socket://{LOOPBACK}:{port}")
