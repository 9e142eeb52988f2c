"""What restores and probes need to know of the database's structure."""

from collections.abc import Iterable
from functools import cache

from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

Migration = tuple[str, str]
"""Its app and name."""


@cache
def known_migrations() -> frozenset[Migration]:
    """Those of this release."""
    return frozenset(MigrationLoader(None).graph.nodes)


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def reset_sequences(models: Iterable[type[Model]]) -> None:
    """Number new rows from past those that were inserted with their numbers."""
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models)):
            cursor.execute(statement)
