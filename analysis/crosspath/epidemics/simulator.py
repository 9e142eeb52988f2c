"""Run numbered outbreaks of one scenario on one network."""

import os
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crosspath.coded import Integers
from crosspath.epidemics.checks import check_seed, whole_number
from crosspath.epidemics.engine import Engine
from crosspath.epidemics.ground import Ground
from crosspath.epidemics.kernels.course import OUTCOME, Records
from crosspath.epidemics.kernels.general import AT_THE_START
from crosspath.epidemics.scenario import INTERVENTIONS, Scenario
from crosspath.epidemics.setting import setting_for
from crosspath.epidemics.workers import Reduce, cluster_for, in_chunks, threads_for
from crosspath.errors import InputError
from crosspath.network import ContactNetwork
from crosspath.progress import Progress

_MOST_THREADS = 1024
_LOG_ROWS_PER_CHUNK, _MOST_LOGGED_RUNS_PER_CHUNK = 4_000_000, 4096


class Tally(NamedTuple):
    """What consecutive runs came to."""

    outcomes: Records
    times_infected: Integers  # For each person, the runs in which they were, but not as first case.

    @property
    def sizes(self) -> Integers:
        return self.outcomes["size"].astype(np.int64)

    @classmethod
    def joined(cls, tallies: Sequence["Tally"]) -> "Tally":
        """Put the tallies of consecutive ranges together."""
        outcomes = np.concatenate([tally.outcomes for tally in tallies])
        return cls(outcomes, np.sum([tally.times_infected for tally in tallies], axis=0))


class Simulator:
    """Gives the same outbreak whenever it is asked for the same run number.

    ``ground`` may be that of a scenario which differs from this one only in its interventions.
    """

    def __init__(
        self,
        network: ContactNetwork,
        scenario: Scenario,
        *,
        seed: int | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
        ground: Ground | None = None,
    ) -> None:
        self.scenario, self.scheduler = scenario, scheduler
        self.seed = settle_seed(seed)
        threads = _processors() if threads is None else threads
        self.threads = whole_number("threads", threads, 1, _MOST_THREADS)
        self.ground = ground or Ground(network, scenario)
        self.ids = self.ground.ids
        self.setting = setting_for(network, scenario, self.ground, partial(self._ranked, network))

    @cached_property
    def engine(self) -> Engine:
        """The scenario on the kernel that suits it, which depends on neither seed nor machine."""
        ground, scenario, setting = self.ground, self.scenario, self.setting
        key = np.random.SeedSequence(self.seed).generate_state(1, np.uint64)[0]
        engine = Engine(ground.exposures, ground.course, ground.entry._replace(key=key))
        entry = engine.entry
        if len(setting.case_people) == 1:
            entry = entry._replace(person=int(setting.case_people[0]))
            if (slot := int(setting.case_slots[0])) != AT_THE_START:
                entry = entry._replace(earliest=slot, choices=1)
        if (
            scenario.model in ("sis", "sirs")
            or any(getattr(scenario, name) for name in ("vaccinate", "isolate", "close", "imports"))
            or setting.loops
            or len(setting.case_people) != 1
            or not 0 <= entry.earliest < entry.end
        ):
            return replace(engine, setting=setting)
        engine = replace(engine, entry=entry)
        is_symmetric = ground.susceptibility.min() == ground.susceptibility.max()
        return engine.with_lanes() if is_symmetric and engine.lanes_are_faster() else engine

    def run(self, runs: range, progress: Progress | None = None) -> Tally:
        """Simulate consecutive runs."""
        tally = Tally(np.empty(len(runs), OUTCOME), np.zeros(len(self.ids), np.int64))
        engine, scheduler = self.engine, self.scheduler
        place = cluster_for(engine, scheduler) if scheduler else threads_for(engine, self.threads)
        with place as workers:
            for at, ledger in in_chunks(workers, runs, length=engine.block, progress=progress):
                # As bytes, because numpy copies records one field at a time.
                target = tally.outcomes[at : at + len(ledger.outcomes)]
                target.view(np.uint8)[:] = ledger.outcomes.view(np.uint8)
                tally.times_infected[:] += ledger.times_infected
        return tally

    def replay(
        self, runs: ArrayLike, reduce: Reduce, progress: Progress | None = None
    ) -> list[Any]:
        """Log every infection of some runs, on this machine, and ``reduce`` the log chunk by chunk.

        Runs are repeatable, so tracing a few again spares every simulation the cost of a log. The
        chunks hold whole runs, in ascending order, and are the same for any number of threads.
        """
        numbers, engine = np.unique(np.asarray(runs, np.int64)), self.engine
        length = min(_LOG_ROWS_PER_CHUNK // len(self.ids), _MOST_LOGGED_RUNS_PER_CHUNK)
        length = max(length, 1)
        with threads_for(engine, self.threads) as workers:
            found = dict(
                in_chunks(workers, numbers, length=length, reduce=reduce, progress=progress)
            )
        return [found[position] for position in sorted(found)]

    def introductions(self, runs: Integers) -> tuple[Integers | None, Integers]:
        """Return each run's first case, if runs have just one, and its first slot."""
        person, drawn = self.engine.introductions(runs)
        people, slots = self.setting.case_people, self.setting.case_slots
        start = np.minimum(drawn, slots.min()) if AT_THE_START in slots else drawn
        if len(slots) and AT_THE_START not in slots:
            start = np.full_like(drawn, slots.min())
        if len(people) != 1:
            return None, start
        return person if people[0] < 0 else np.full_like(person, people[0]), start

    def _ranked(self, network: ContactNetwork, by: str) -> Iterable[str]:
        # Ranking builds on simulation, so it can only be imported once it is needed.
        from crosspath.ranking import rank, usable_options

        options = {k: v for k, v in vars(self.scenario).items() if k not in INTERVENTIONS}
        options = {name: value for name, value in options.items() if value is not None}
        # Another seed, or the ranking would know the very outbreaks that it is tried on.
        options |= {"seed": self.seed ^ 1, "threads": self.threads}
        try:
            return rank(network, by=by, **usable_options(by, options))["person"]
        except InputError as error:
            raise InputError(str(error), field="vaccinate_by") from None


def settle_seed(seed: int | None) -> int:
    """Check a seed, or draw one."""
    return secrets.randbits(32) if seed is None else check_seed(seed)


def _processors() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_THREADS)
