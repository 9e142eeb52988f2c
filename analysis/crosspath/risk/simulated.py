"""Risk by simulation, with as many runs as the order of people needs."""

import math
from typing import Any

import numpy as np
import pandas as pd

from crosspath.coded import Integers
from crosspath.epidemics.checks import whole_number
from crosspath.epidemics.outbreaks import Outbreaks
from crosspath.epidemics.simulation import MOST_RUNS
from crosspath.epidemics.simulator import Simulator, Tally
from crosspath.network import ContactNetwork
from crosspath.progress import Progress
from crosspath.risk.conditions import simulator_for
from crosspath.risk.scores import Scores

_WANTED_RELIABILITY = 0.997
_BLOCK_RUNS = 1024  # The kernel that runs outbreaks side by side always finishes such a block.
_FIRST_RUNS = 10 * _BLOCK_RUNS
_MOST_CHOSEN_RUNS = 2**20
_MOST_CHOSEN_INFECTIONS = 20_000_000


def chance_of_infection(
    network: ContactNetwork, progress: Progress | None, *, runs: int | None = None, **options: Any
) -> Scores:
    """The share of simulated outbreaks in which someone else infected the person.

    This is the yardstick of Winsley (2025), but with recovery, one hop a slot and, by default, a
    first case at a random time. Unless ``runs`` is given, runs are added until the ranking is
    estimated to have a Spearman correlation of 0.997 with that of endless runs.
    """
    runs = None if runs is None else whole_number("runs", runs, 1, MOST_RUNS)
    simulator, notes = simulator_for(network, **options)
    settings: dict[str, Any] = {}
    if runs is None:
        tally, settings["reliability"] = _run_until_reliable(simulator, progress)
        if settings["reliability"] < _WANTED_RELIABILITY:
            notes.append(
                f"after {len(tally.outcomes):,} runs, the order of people is estimated to have a "
                f"correlation of {settings['reliability']:.3f} with that of endless runs; "
                "more runs help, unless their risks are equal"
            )
    else:
        tally = simulator.run(range(runs), progress)
    outbreaks = Outbreaks(simulator, tally)
    risk = outbreaks.risk.set_index("person").reindex(simulator.ids)
    return Scores(
        risk["score"].to_numpy(),
        risk["standard_error"].to_numpy(),
        tuple(notes),
        outbreaks.to_dict() | settings,
        outbreaks=outbreaks,
        people=simulator.ids,
    )


def _run_until_reliable(simulator: Simulator, progress: Progress | None) -> tuple[Tally, float]:
    """Grow two halves of the runs until they agree. Only the seed decides when that is."""
    tallies: list[Tally] = []
    done, total = 0, _FIRST_RUNS

    def report(finished: int, _: int) -> None:
        if progress is not None:
            progress(done + finished, total)

    while True:
        for stop in ((done + total) // 2, total):
            tallies.append(simulator.run(range(done, stop), report))
            done = stop
        halves = (np.sum([t.times_infected for t in tallies[n::2]], axis=0) for n in (0, 1))
        reliability = _reliability(*halves)
        infections = sum(int(tally.sizes.sum()) for tally in tallies)
        most = min(_MOST_CHOSEN_RUNS, done * _MOST_CHOSEN_INFECTIONS / max(infections, 1))
        if reliability >= _WANTED_RELIABILITY or done >= most:
            return Tally.joined(tallies), reliability
        # What the correlation lacks of 1 falls about in inverse proportion to the runs.
        growth = min(1.1 * (1 - reliability) / (1 - _WANTED_RELIABILITY), 8)
        total = math.ceil(min(done * growth, most) / (2 * _BLOCK_RUNS)) * 2 * _BLOCK_RUNS


def _reliability(first: Integers, second: Integers) -> float:
    """Estimate the Spearman correlation of two halves' sum with the truth, after Spearman–Brown."""
    agreement = pd.DataFrame(np.column_stack([first, second])).corr("spearman").to_numpy()[0, 1]
    return math.sqrt(2 * agreement / (1 + agreement)) if agreement > 0 else 0.0
