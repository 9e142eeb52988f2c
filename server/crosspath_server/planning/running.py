"""The job that computes a saved plan."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import crosspath
from crosspath.charts.plans import plan_designs
from crosspath.planning import plan
from crosspath_server.exports.extract import Extract
from crosspath_server.exports.selection import Selection
from crosspath_server.jobs.models import Job
from crosspath_server.planning.models import SavedPlan
from crosspath_server.results.saving import Basis, Report, answer, csv_of, where_to_simulate
from crosspath_server.results.summarising import fitted

_CHARTED = (
    *("contact_time_share", "pair_share", "size_bias", "reconstructed_bias"),
    *("phone_mb", "server_mb"),
)
_READ = 0.1


def run_plan(job: Job, *, number: int) -> None:
    row = SavedPlan.objects.filter(pk=number, job=job)
    if saved := row.filter(computed_at=None).first():
        is_own = saved.source == SavedPlan.Source.STUDY
        answer(job, row, Basis(is_own, is_own), partial(_result, saved))


def _result(saved: SavedPlan, report: Report) -> dict[str, Any]:
    network, notes = _population(saved, report)
    found = plan(
        network,
        seed=saved.seed,
        progress=lambda done, total: report(_READ + (1 - _READ) * done / total),
        **saved.options,
        **where_to_simulate(),
    )
    charted = [name for name in _CHARTED if name in found.table]
    return found.to_dict() | {
        "reading_notes": notes,
        "data_version": network.fingerprint(),
        "charts": {name: fitted(plan_designs(found, name)) for name in charted},
        "table": csv_of(found.table),
    }


def _population(saved: SavedPlan, report: Report) -> tuple[crosspath.ContactNetwork, list[str]]:
    """Also returns what the reader assumed."""
    if saved.source == SavedPlan.Source.SCHOOL:
        return crosspath.synthetic.school(**saved.population, seed=saved.seed), []
    if saved.source == SavedPlan.Source.STUDY:
        return Extract(saved.study, Selection()).network.canonical(), []
    options = dict(saved.population)
    name = options.pop("path")
    with TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(saved.upload or b"")
        try:
            network = crosspath.read(
                path, progress=lambda done, total: report(_READ * done / max(total, 1)), **options
            )
        except crosspath.InputError as error:
            raise crosspath.InputError(str(error).replace(str(path), name), field="file") from None
    return network, [note.replace(str(path), name) for note in network.notes]
