"""The worker derives contacts as batches arrive, and runs queued tasks beside that.

Batches need no task: their `derived` flag is a queue that commits with them, and that a crash
cannot lose.
"""

import logging
import threading
import time
from collections.abc import Callable
from typing import NoReturn

from django.db import Error, close_old_connections
from django_tasks_db.management.commands.db_worker import Worker as TaskRunner
from django_tasks_db.models import DBTaskResult

from crosspath_server import clock
from crosspath_server.audit.services import Act, Agent
from crosspath_server.batches.models import StoredBatch
from crosspath_server.contacts.deriving import derive_round
from crosspath_server.studies.models import Study
from crosspath_server.worker.chores import attempt, do_chores

logger = logging.getLogger(__name__)

PAUSE_S = 2
"""Lets batches gather: a pair whose two batches come in one round is measured once."""
BACKLOG_BATCHES = 100
"""After a round of this many, the next begins without a pause."""
RETRY_S = 60
CHORES_EVERY_S = 60


class Worker:
    def __init__(self) -> None:
        self._retry_at_s: dict[int, float] = {}
        self._chores_at_s = 0.0
        self._tasks = TaskRunner(
            queue_names=["*"],
            excluded_queue_names=[],
            backend_name="default",
            worker_id="crosspath",
            batch=True,
            interval=0,
            max_tasks=None,
            startup_delay=False,
        )

    def run_for_ever(self) -> NoReturn:
        """Tasks have a thread of their own, so that a long export delays no contact."""
        threading.Thread(target=_repeat, args=[self._run_tasks], daemon=True).start()
        _repeat(self._keep_up)

    def run_once(self) -> None:
        self._keep_up()
        self._run_tasks()

    def _keep_up(self) -> bool:
        """Give each study a turn, then do the chores. Returns whether there is a backlog."""
        waiting = StoredBatch.objects.filter(derived=False).values("study")
        taken = sum(self._derive(study) for study in Study.objects.filter(pk__in=waiting))
        if time.monotonic() >= self._chores_at_s:
            do_chores(Act(Agent.SERVER, clock.now()))
            self._chores_at_s = time.monotonic() + CHORES_EVERY_S
        return taken >= BACKLOG_BATCHES

    def _derive(self, study: Study) -> int:
        if time.monotonic() < self._retry_at_s.get(study.pk, 0):
            return 0
        taken = attempt(f"derive the contacts of study {study.pk}", lambda: derive_round(study))
        if taken is None:  # Its batches stay in the queue.
            self._retry_at_s[study.pk] = time.monotonic() + RETRY_S
        return taken or 0

    def _run_tasks(self) -> bool:
        if DBTaskResult.objects.ready().exists():
            self._tasks.run()
        return False


def _repeat(step: Callable[[], bool]) -> NoReturn:
    while True:
        has_more = False
        try:
            close_old_connections()
            has_more = step()
        except Error as error:
            logger.error("The database cannot be used; trying again shortly: %s", error)
        except Exception:
            logger.exception("The worker failed; trying again shortly")
        if not has_more:
            time.sleep(PAUSE_S)
