"""People's groups under any of their attributes."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from crosspath.coded import Integers
from crosspath.errors import InputError
from crosspath.network import ContactNetwork, check_network

UNKNOWN = "(unknown)"
GROUP_NAMES = ("group", "class")

_MOST_NAMED = 20


def attribute_named(people: pd.DataFrame, names: Iterable[str] = GROUP_NAMES) -> str | None:
    """Find the first of some attributes that there is, in any case. By default, that of groups."""
    by_word = {name.casefold(): name for name in people.columns}
    return next((by_word[name] for name in names if name in by_word), None)


def attribute_of(network: ContactNetwork, name: str, option: str = "by") -> "pd.Series[str]":
    """Return everyone's value of an attribute, or say which attributes there are."""
    check_network(network)
    if name not in network.people:
        known = ", ".join(network.people.columns)
        cure = f"they have: {known}" if known else "give a people file that has it"
        raise InputError(f"{option}: people have no attribute {name!r}; {cure}", field=option)
    return network.people[name]


def check_values(attribute: "pd.Series[str]", values: Iterable[str], option: str) -> None:
    """Refuse a value that nobody has, and say which there are."""
    known = set(attribute)
    if unknown := sorted((value for value in values if value not in known), key=str):
        named = sorted(known - {""}, key=_natural)
        shown = ", ".join(map(repr, named[:_MOST_NAMED])) + ", …" * (len(named) > _MOST_NAMED)
        raise InputError(
            f"nobody's {attribute.name} is {unknown[0]!r}; there are: {shown or 'none'}",
            field=option,
        )


def groups_of(network: ContactNetwork, by: str | None) -> tuple["pd.Index[str]", Integers]:
    """Return the groups' names, and each person's position in them. Without ``by`` there is one.

    The names are in the plain order of text, on which seeded draws depend.
    """
    if by is None:
        return pd.Index([""], dtype="str"), np.zeros(len(network.people), np.int64)
    codes, names = pd.factorize(attribute_of(network, by), sort=True)
    return pd.Index(names, dtype="str"), codes.astype(np.int64)


def shown_groups(network: ContactNetwork, by: str) -> tuple["pd.Index[str]", Integers]:
    """Return the same for a reader: in natural order, and with a name for the unknown."""
    values = attribute_of(network, by).replace("", UNKNOWN)
    names = pd.Index(sorted(values.unique(), key=_natural), dtype="str", name=by)
    return names, names.get_indexer(pd.Index(values)).astype(np.int64)


def _natural(name: str) -> tuple[str, str]:
    """Sort year 9 before year 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
