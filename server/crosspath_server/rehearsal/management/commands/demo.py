from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import DatabaseError
from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

import crosspath
from crosspath_phone.simulation.radio import Radio
from crosspath_server import clock
from crosspath_server.commands import ServerCommand
from crosspath_server.console import chart_script
from crosspath_server.contacts.network import network_of
from crosspath_server.exports.services import export_study
from crosspath_server.hosting.processes import claim_port
from crosspath_server.hosting.server import LOOPBACK, Server, set_up
from crosspath_server.refusals import RefusalError
from crosspath_server.rehearsal import mixed_fleet, performance, showcase, visitors
from crosspath_server.rehearsal.clock import simulated
from crosspath_server.rehearsal.illness import Illness
from crosspath_server.rehearsal.report import compare
from crosspath_server.rehearsal.script import Script, write_script
from crosspath_server.results.summarising import summarise
from crosspath_server.studies.models import Study
from crosspath_server.trust.certificates import OwnCertificate

_USUAL_PORT = 8000


class Command(ServerCommand):
    help = (
        "Rehearse a study: real phone cores upload to the real server, and only the radio and "
        "the clock are simulated. Without --data-dir, nothing is kept afterwards."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--contacts", type=Path, metavar="FILE", help="replay these, not a generated school")
        add("--people", type=Path, metavar="FILE", help="attributes of the people in --contacts")
        add("--ideal-radio", action="store_true", help="no loss, noise or offset; scans in step")
        add("--mixed-fleet", action="store_true", help="phones 15 dB apart; then calibrate them")
        add("--seed", type=int, metavar="N", help="fixes the school and the radio's errors")
        add("--export", type=Path, metavar="DIR", help="write the export here")
        add("--port", type=int, metavar="N", help="of the console (default: 8000, or any free one)")
        add("--no-serve", action="store_true", help="stop after the rehearsal")

    def handle(self, **options: Any) -> None:
        out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
        truth = _checked_input(options)
        for note in truth.notes:
            self.stderr.write(note, str)
        script = write_script(truth, ideal_radio=options["ideal_radio"], now=datetime.now(UTC))
        if options["mixed_fleet"]:
            script = replace(script, radio=Radio.mixed())
        console_port = None if options["no_serve"] else _console_port(options["port"])
        with suppress(DatabaseError):  # A new database has no tables yet.
            performance.refuse_real_database()
        set_up()

        port = claim_port(LOOPBACK, 0)
        url, certificate = f"https://{LOOPBACK}:{port}", OwnCertificate(LOOPBACK)
        name = options["contacts"].resolve().name[:200] if options["contacts"] else "Example school"
        columns = ("{task.description:<20}", BarColumn(), TimeElapsedColumn())
        loudness: list[float] = []
        with Server(host=LOOPBACK, port=port, url=url, certificate=certificate) as server:
            with Progress(*columns, console=out, transient=True) as progress:
                study = performance.perform(
                    script,
                    name=name,
                    address=server.address,
                    seed=options["seed"],
                    progress=progress,
                    on_fleet=lambda fleet: loudness.extend(mixed_fleet.loudness_db(fleet)),
                    illness=None if console_port is None else Illness(script),
                )
            if options["mixed_fleet"]:
                out.print(mixed_fleet.calibrate_and_compare(study, truth, loudness), "")
            out.print(compare(truth, network_of(study)))
            if options["export"]:
                with simulated(script.upload_times_s[-1]):  # No phone has scanned since.
                    export_study(study=study, path=options["export"])
                out.print(f"\nExport:   {options['export']}")
            if console_port is not None:
                _serve_console(server, study, script, options["seed"], console_port, out)


def _checked_input(options: dict[str, Any]) -> "crosspath.ContactNetwork":
    """Find any fault in the options now, rather than after the rehearsal."""
    if options["people"] and not options["contacts"]:
        raise CommandError("--people needs --contacts.")
    if options["mixed_fleet"] and options["ideal_radio"]:
        raise CommandError("An ideal radio has no offsets, so it cannot be a --mixed-fleet.")
    if options["seed"] is not None and options["seed"] < 0:
        raise CommandError("--seed cannot be negative.")
    try:
        if options["export"]:
            crosspath.export.check_destination(options["export"])
        if options["contacts"]:
            return crosspath.read(options["contacts"], people=options["people"])
        return crosspath.synthetic.school(seed=options["seed"])
    except crosspath.InputError as error:
        raise CommandError(error) from error


def _console_port(asked: int | None) -> int:
    if asked is None:
        with suppress(RefusalError):
            return claim_port(LOOPBACK, _USUAL_PORT)
    return claim_port(LOOPBACK, asked or 0)


def _serve_console(
    server: Server, study: Study, script: Script, seed: int | None, port: int, out: Console
) -> None:
    with out.status("Simulating outbreaks"), ThreadPoolExecutor() as meanwhile:
        opening = meanwhile.submit(server.open_local_console, port)
        summarise(study=study, now=clock.now())
        chart_script.bundle()
        password = performance.admit_visitor(study)
        link = visitors.open_to_phones(study, server.address)
        url = opening.result()
    with suppress(KeyboardInterrupt):
        out.print(f"\nConsole:  {url}\nUsername: {performance.USERNAME}\nPassword: {password}")
        out.print(f"\nTry the phone app, in another terminal:\n{visitors.phone_command(link)}")
        out.print("\nPress Ctrl-C to stop.")
        showcase.fill_console(study, script, seed)
        server.watch()
