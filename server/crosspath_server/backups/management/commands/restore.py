from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from crosspath_server import clock
from crosspath_server.backups.restoring import restore
from crosspath_server.commands import ServerCommand
from crosspath_server.journal.replaying import replay


class Command(ServerCommand):
    help = (
        "Fill an empty database and the data folder from a backup, then replay the journal. "
        "The backup may be of either kind of database."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("backup", type=Path)
        parser.add_argument(
            "--without-journal",
            action="store_true",
            help="go ahead although the journal is lost: those erased since will come back",
        )

    def handle(self, **options: Any) -> None:
        now = clock.now()
        manifest = restore(options["backup"], without_journal=options["without_journal"], now=now)
        rows = sum(table.rows for table in manifest.tables)
        self.stdout.write(f"Restored {rows:,} rows as of {manifest.made_at:%Y-%m-%d %H:%M} UTC.")
        changed = replay(now=now)
        self.stdout.write(
            f"Changed since, by the journal: studies {changed['studies']:,}, "
            f"people {changed['people']:,}, cards {changed['cards']:,}.\n"
            "Run `crosspath-server serve`. Phones will send again what the backup lacks."
        )
