"""``crosspath report``."""

from pathlib import Path
from typing import Annotated

import crosspath
from crosspath.cli import printing
from crosspath.cli.changes import changes_of, files_of, scenarios_of
from crosspath.cli.command import command
from crosspath.cli.disease import Disease
from crosspath.cli.options import Text, option, switch
from crosspath.cli.output import check_outputs
from crosspath.cli.source import Source
from crosspath.errors import InputError


@command
def report(
    source: Source,
    output: Annotated[Path, option("FILE.html", "Where to write the report.")],
    disease: Disease,
    title: Annotated[Text, option("TEXT", "The report's heading.")] = None,
    scenario: Annotated[
        list[str] | None,
        option(
            "'[NAME:] OPTION=VALUE …'",
            "Compare this, as compare would, in place of the usual ones. Can be repeated.",
        ),
    ] = None,
    no_loop: Annotated[bool, switch("--no-loop", "Stop outbreaks where the data ends.")] = False,
) -> None:
    """Write the whole analysis as one web page.

    It covers data quality, structure, risk and outbreak scenarios. Unless options say otherwise,
    its disease is an SEIR example with an R0 of 2, and the data repeats.
    """
    from crosspath.reporting.assembly import DEFAULT_TITLE

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {output}: the report is a web page, so end it in .html")
    if no_loop and (disease.loop or disease.loop_every):
        raise InputError("--no-loop contradicts --loop and --loop-every")
    changes = changes_of(scenario or [])
    check_outputs(others=[output], inputs=source.files + files_of(disease, changes.values()))
    network = source.read()
    options = disease.options(network, source, loops=not no_loop)
    options |= {"loop": False} if no_loop else {}
    with printing.progress("Analysing") as progress:
        made = crosspath.report(
            network,
            title=title or DEFAULT_TITLE,
            subtitle=_origin(source),
            by=source.group_column,
            scenarios=scenarios_of(changes, network, source),
            progress=progress,
            **options,
        )
    made.save(output)
    printing.tell(f"Wrote {output}, with seed {made.seed}")


def _origin(source: Source) -> str:
    """Name the files and the filters, without which a reader would take a part for the whole."""
    text = "From " + " and ".join(file.resolve().name for file in source.files)
    filters = [
        f"{name.replace('_', ' ')} {', '.join(value) if isinstance(value, list) else value}"
        for name, value in source.filters.items()
        if name != "group_column"
    ]
    return text + (f". Only this part: {'; '.join(filters)}." if filters else "")
