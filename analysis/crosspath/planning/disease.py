"""The one disease that a plan simulates on the truth and on every measurement of it."""

import math
from collections.abc import Mapping
from typing import Any

from crosspath.epidemics.diseases import PLAN_OPTIONS
from crosspath.epidemics.ground import Ground
from crosspath.epidemics.scenario import Scenario
from crosspath.epidemics.transmission import transmitting
from crosspath.errors import InputError
from crosspath.network import ContactNetwork
from crosspath.units import DAY_S

DEFAULT_R0 = 2.0
_STRENGTH = ("p", "rate", "r0", "preset")
_CARRIED = ("model", "latent", "infectious", "min_infectious", "immune", "loop", "duration")


def scenario_of(options: Mapping[str, Any]) -> Scenario:
    """Refuse what a sample could not share with the truth, such as named people."""
    given = {name: value for name, value in options.items() if value is not None}
    if unusable := [name for name in given if name not in PLAN_OPTIONS]:
        raise InputError(
            f"a plan has no option {unusable[0]!r}; "
            f"those of its disease are {', '.join(PLAN_OPTIONS)}",
            field=unusable[0],
        )
    if given.keys().isdisjoint(_STRENGTH):
        given["r0"] = DEFAULT_R0
    scenario = Scenario(**given)
    for name in ("p", "rate"):
        if not isinstance(getattr(scenario, name), str | float | None):
            raise InputError(f"{name} must be the same for every contact in a plan", field=name)
    return scenario


def fixed_on(truth: ContactNetwork, scenario: Scenario) -> dict[str, Any]:
    """Return options that mean on any network what ``scenario`` means on this one.

    An R₀ would be fitted to each measurement anew, and hide its bias. So would a ``p`` for each of
    its slots. Both become a rate, which includes the correction for the truth's own misses.
    """
    factor = Ground(truth, scenario).transmission_factor
    rate_per_h = float(transmitting(truth, scenario)[1].max()) * factor * 3600
    options = {name: getattr(scenario, name) for name in _CARRIED}
    if scenario.loop:
        options["loop_every"] = scenario.loop_every or f"{math.ceil(truth.span_s / DAY_S)}d"
    return {"rate": f"{rate_per_h:.6g}/h"} | {n: v for n, v in options.items() if v is not None}
