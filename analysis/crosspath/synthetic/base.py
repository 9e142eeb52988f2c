"""What all models have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from crosspath.epidemics.checks import check_seed, is_number, whole_number
from crosspath.errors import InputError, blaming
from crosspath.network import ContactNetwork
from crosspath.synthetic.stage import Data, Stage

Check = Callable[[str, Any], Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model(ABC):
    """A generator of networks, as :func:`model` and :func:`fit` return it."""

    # A subclass's parameters are the fields that are annotated with a check. Its other fields
    # hold what it keeps of the data.
    name: ClassVar[str]
    usual_stage: ClassVar[Mapping[str, Any]] = {"people": 100, "days": 5, "hours": 9, "slot": "20s"}
    most_people: ClassVar[int] = 5_000  # Most models hold a number for each pair.
    needs_data: ClassVar[bool] = False
    needs_times: ClassVar[bool] = True

    stage: Stage

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each parameter, which JSON can hold."""
        return {name: getattr(self, name) for name in self.checks()}

    def generate(self, *, seed: int) -> ContactNetwork:
        """Draw a network. The same seed gives the same one."""
        return self.draw(check_seed(seed))

    def __repr__(self) -> str:
        return f"<{self.name} of {len(self.stage.people):,} people, with {self.parameters}>"

    @abstractmethod
    def draw(self, seed: int) -> ContactNetwork: ...

    @classmethod
    @abstractmethod
    def estimate(cls, data: Data, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return values for the fields. Those that are ``given`` will replace them."""

    @classmethod
    def checks(cls) -> dict[str, Check]:
        notes = {field.name: getattr(field.type, "__metadata__", ()) for field in fields(cls)}
        return {name: found[0] for name, found in notes.items() if found}

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        checks, values = cls.checks(), {}
        for name, value in given.items():
            if name not in checks:
                message = f"{cls.name} has no parameter {name!r}; it has {', '.join(checks)}"
                raise InputError(message, field=name)
            if value is not None:
                with blaming(name):
                    values[name] = checks[name](name, value)
        return values


def between(least: float, most: float) -> Check:
    """Make the check of a number, which may be given as text."""

    def check(name: str, value: Any) -> float:
        try:
            number = float(value) if isinstance(value, str) else value
        except ValueError:
            number = math.nan
        if not (is_number(number) and least <= number <= most):
            raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
        return float(number)

    return check


share = between(0, 1)


def counting(least: int, most: int) -> Check:
    """Make the check of a whole number, which may be given as text."""

    def check(name: str, value: Any) -> int:
        is_digits = isinstance(value, str) and value.isdecimal() and len(value) < 20
        return whole_number(name, int(value) if is_digits else value, least, most)

    return check
