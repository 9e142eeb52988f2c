"""``--scenario``: a named change to the baseline's options."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import crosspath
from crosspath.cli import values
from crosspath.cli.disease import Disease
from crosspath.errors import InputError

Changes = dict[str, dict[str, Any]]


def changes_of(texts: list[str]) -> Changes:
    """Read each ``--scenario``."""
    changes = dict(map(_scenario, texts))
    if len(changes) < len(texts):
        raise InputError("two scenarios have the same name")
    return changes


def files_of(disease: Disease, changes: Iterable[dict[str, Any]]) -> list[Path]:
    """Return the files that the baseline or any change to it reads."""
    each = [disease, *(replace(disease, **change) for change in changes)]
    return [file for one in each for file in one.files]


def scenarios_of(
    changes: Changes, network: "crosspath.ContactNetwork", date_order: str | None
) -> Changes:
    """Turn flags into the options of :func:`crosspath.compare`."""
    return {name: values.converted(change, network, date_order) for name, change in changes.items()}


def _scenario(text: str) -> tuple[str, dict[str, Any]]:
    # A colon after the first equals sign belongs to a value, such as exp:2d.
    named = re.fullmatch(r"([^=:]+):(.*)", text, re.DOTALL)
    name, rest = (named[1].strip(), named[2]) if named else (text.strip(), text)
    change: dict[str, Any] = {}
    for option, given in values.settings(rest, "--scenario"):
        value = values.typed(option, given, Disease, "--scenario")
        change[option] = change.get(option, []) + value if option == "case" else value
    if not change:
        raise InputError(f"--scenario {text!r} changes nothing; write OPTION=VALUE")
    return name, change
