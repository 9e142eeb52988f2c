"""Turn what was typed for a simulation into the arguments of :func:`crosspath.simulate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crosspath.cli import printing
from crosspath.cli.source import Source
from crosspath.errors import InputError
from crosspath.units import format_duration, parse_share

if TYPE_CHECKING:
    from crosspath import ContactNetwork


def converted(
    given: Mapping[str, Any], network: "ContactNetwork", source: Source
) -> dict[str, Any]:
    """Convert fields of :class:`Disease`, and read the files that they name."""
    from crosspath.epidemics.files import read_pairs, read_ranking

    options, notes = dict(given), list[str]()
    if "no_miss_correction" in options:
        options["correct_misses"] = not options.pop("no_miss_correction")
    if "p" in options:
        p = _by_class("p", options["p"])
        options["p"] = number(p) if isinstance(p, str) else {k: number(v) for k, v in p.items()}
    if "rate" in options:
        options["rate"] = _by_class("rate", options["rate"])
    if (text := options.get("logistic")) is not None:
        options["logistic"] = text.lower() == "covidcard" or [*map(number, text.split(","))]
    if "cases" in options:
        from crosspath.risk.cases import read_cases

        options["cases"] = read_cases(
            options["cases"], network, notes, date_order=source.date_order
        )
    if "case" in options:
        typed = [_case(text, network) for text in options.pop("case")]
        typed += options.get("cases", {}).items()
        if len(dict(typed)) < len(set(typed)):
            raise InputError("--case gives one person two different times")
        options["cases"] = dict(typed)
    if source.group_column and "=" not in options.get("close", "="):
        options["close"] = f"{source.group_column}={options['close']}"
    if "pairs" in options:
        options["pairs"] = read_pairs(options["pairs"], network, notes)
    if path := ranking_file(options.get("vaccinate_by")):
        options["vaccinate_by"] = read_ranking(path, network, notes)
    notes += _too_short(options, network.slot_s)
    printing.tell_notes(notes)
    return options


def _too_short(options: Mapping[str, Any], slot_s: int) -> list[str]:
    """Rounding to whole slots matters little, until a period is shorter than one."""
    from crosspath.epidemics.checks import parse_period

    return [
        f"{name} {options[name]} is shorter than the slot, {format_duration(slot_s)}, and periods "
        "are rounded to whole slots, which may be none; see --resolution"
        for name in ("latent", "infectious", "immune")
        if name in options and 0 < parse_period(options[name], name)[1] < slot_s
    ]


def ranking_file(vaccinate_by: str | None) -> Path | None:
    """Tell a file from the name of a measure, which has no folder and no suffix."""
    path = Path(vaccinate_by or "")
    return path if path.suffix or len(path.parts) > 1 else None


def _by_class(name: str, text: str) -> str | dict[str, str]:
    if "=" not in text:
        return text
    parts = [part.partition("=") for part in text.split(",")]
    by_class = {key.strip(): value.strip() for key, _, value in parts}
    if len(by_class) < len(parts):
        raise InputError(f"{name} names a distance class twice in {text!r}")
    return by_class


def number(text: str) -> float | str:
    """Leave what is no number or percentage to the library, whose message says what is expected."""
    try:
        return parse_share(text)
    except ValueError:
        return text


def _case(text: str, network: "ContactNetwork") -> tuple[str, str | None]:
    if text in network.people.index or "=" not in text:
        return text, None
    person, _, time = text.rpartition("=")
    return person, time
