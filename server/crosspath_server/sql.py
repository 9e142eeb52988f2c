"""Plain SQL, for where the ORM would cost more than the database, and long lists of keys.

Building a query takes Django about a millisecond, and an upload makes a dozen. These statements
are written once, and PostgreSQL plans them once for each connection.
"""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from psycopg.types.datetime import TimestamptzLoader

M = TypeVar("M", bound=Model)


def select(statement: str, *values: Any) -> list[tuple[Any, ...]]:
    """The rows, as the driver gives them. Values are numbers, text, bytes and datetimes."""
    rows: list[tuple[Any, ...]] = _execute(statement, values).fetchall()
    return rows


def change(statement: str, *values: Any) -> int:
    """Returns how many rows it changed."""
    return int(_execute(statement, values).rowcount)


def among(numbers: Iterable[int]) -> tuple[str, str]:
    """SQL to follow a column's name, and its one value, however many the numbers are."""
    if connections[DEFAULT_DB_ALIAS].vendor == "postgresql":
        return "= ANY (%s::bigint[])", _array(numbers)
    return "IN (SELECT value FROM json_each(%s))", json.dumps(list(numbers))


@cache
def columns_of(*models: type[Model]) -> str:
    """What to select for `load`."""
    fields = ((model._meta, field) for model in models for field in model._meta.concrete_fields)
    return ", ".join(f'{meta.db_table}."{field.column}"' for meta, field in fields)


def load(model: type[M], row: Iterator[Any]) -> M:
    """Make an instance of the row's next columns."""
    readers = _readers(model)
    return model.from_db(DEFAULT_DB_ALIAS, readers, [read(next(row)) for read in readers.values()])


@cache
def reader(model: type[Model], name: str) -> Callable[[Any], Any]:
    """What turns the driver's value of a column into the field's."""
    connection = connections[DEFAULT_DB_ALIAS]
    field = next(field for field in model._meta.concrete_fields if field.name == name)
    column = field.get_col(model._meta.db_table)
    converters = connection.ops.get_db_converters(column) + column.get_db_converters(connection)

    def read(value: Any) -> Any:
        for convert in converters:
            value = convert(value, column, connection)
        return value

    return read


def add(instance: Model) -> int:
    """Insert a new row as `save` would, but without signals. Returns its primary key."""
    meta, connection = instance._meta, connections[DEFAULT_DB_ALIAS]
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    statement = _insertion(meta.db_table, tuple(str(field.column) for field in fields))
    values = [f.get_db_prep_save(getattr(instance, f.attname), connection) for f in fields]
    if connection.vendor == "postgresql":
        return int(select(f"{statement} RETURNING id", *values)[0][0])
    return int(_execute(statement, values).lastrowid)


def add_numbers(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[int]]) -> None:
    """As `add_many`, but in one exchange with PostgreSQL where COPY takes three."""
    if connections[DEFAULT_DB_ALIAS].vendor != "postgresql":
        add_many(model, columns, rows)
    elif rows:
        into = f"{model._meta.db_table} ({', '.join(columns)})"
        arrays = ", ".join(["%s::bigint[]"] * len(columns))
        statement = f"INSERT INTO {into} SELECT * FROM unnest({arrays})"
        change(statement, *map(_array, zip(*rows, strict=True)))


def add_many(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows of numbers, text and bytes. Only an automatic primary key may be left out."""
    table = model._meta.db_table
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        if cursor.db.vendor != "postgresql":
            cursor.executemany(_insertion(table, tuple(columns)), list(rows))
            return
        statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
        with cursor.db.wrap_database_errors, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)


def with_keys(rows: QuerySet[M], keys: Iterable[int]) -> QuerySet[M]:
    """As `filter(pk__in=keys)`, for any number of them."""
    if connections[DEFAULT_DB_ALIAS].vendor == "postgresql":
        return rows.filter(pk__in=RawSQL("SELECT unnest(%s::bigint[])", [_array(keys)]))
    return rows.filter(pk__in=RawSQL("SELECT value FROM json_each(%s)", [json.dumps(list(keys))]))


def in_order(rows: QuerySet[M], keys: Sequence[int]) -> list[M]:
    """The rows with these primary keys, in their order. So a long list can be sorted unloaded."""
    found = {row.pk: row for row in with_keys(rows, keys)}
    return [found[key] for key in keys if key in found]


def _execute(statement: str, values: Iterable[Any]) -> CursorWrapper:
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "postgresql":
        statement = sys.intern(statement)
        cursor = connection.make_cursor(_own_cursor(connection, statement))
    else:
        cursor = connection.cursor()
    adapt = connection.ops.adapt_datetimefield_value
    cursor.execute(statement, [adapt(v) if isinstance(v, datetime) else v for v in values])
    return cursor


def _own_cursor(connection: BaseDatabaseWrapper, statement: str) -> Any:
    """Django's cursor writes the values into the statement, which then cannot be prepared.

    psycopg's own keeps what it has learnt of the types while it is given the very same string.
    It also reads times in C, where Django's loader is in Python.
    """
    connection.close_if_health_check_failed()
    if connection.connection is None:
        connection.ensure_connection()
    kept = vars(connection).setdefault("cursors_by_statement", {})
    if statement not in kept or kept[statement].connection is not connection.connection:
        kept[statement] = cursor = psycopg.Cursor(connection.connection)
        cursor.adapters.register_loader("timestamptz", TimestamptzLoader)
    return kept[statement]


def _array(numbers: Iterable[int]) -> str:
    return f"{{{','.join(map(str, numbers))}}}"


@cache
def _readers(model: type[Model]) -> dict[str, Callable[[Any], Any]]:
    return {field.attname: reader(model, field.name) for field in model._meta.concrete_fields}


@cache
def _insertion(table: str, columns: tuple[str, ...]) -> str:
    return f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
