"""Where backups are kept, and for how long: an old one still holds those erased since."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from crosspath_server import data_dir
from crosspath_server.backups.archive import Manifest, opened
from crosspath_server.refusals import RefusalError

KEEP_DAYS = 30
PATTERN = "crosspath-*Z.zip"
_ABANDONED_AFTER = timedelta(days=1)


def usual_folder() -> Path:
    return data_dir.place("backups", unless="CROSSPATH_BACKUP_DIR")


def name_at(now: datetime) -> str:
    return f"crosspath-{now:%Y%m%dT%H%M%SZ}.zip"


def backups_in(folder: Path) -> Iterator[tuple[Path, Manifest]]:
    for file in sorted(folder.glob(PATTERN)):
        with suppress(RefusalError), opened(file) as (_, manifest):
            yield file, manifest


def delete_expired(folder: Path, *, now: datetime) -> list[Path]:
    expired = [file for file, manifest in backups_in(folder) if manifest.expires_at <= now]
    # A backup that was killed midway leaves its draft, which holds people too.
    for draft in folder.glob(".draft-*"):
        with suppress(FileNotFoundError):
            if draft.stat().st_mtime < (now - _ABANDONED_AFTER).timestamp():
                expired.append(draft)
    for file in expired:
        file.unlink(missing_ok=True)
    return expired
