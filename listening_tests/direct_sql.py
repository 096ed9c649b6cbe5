"""The statements that every arrival and trial runs, without the ORM's query compiler.

Compiling them anew took two thirds of the time of serving a clip and saving an answer. Values still
pass through their fields, so the results are the ORM's. No signals are sent.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class _Reader:
    """The columns to select for a model, and how to make an instance of them."""

    model: type[Model]
    columns: str
    names: list[str]
    converters: list[tuple[int, Any, Any]]

    def instance(self, row: Sequence[Any], database: Any) -> Any:
        values = list(row)
        for index, convert, column in self.converters:
            values[index] = convert(values[index], column, database)
        return self.model.from_db(DEFAULT_DB_ALIAS, self.names, values)


def get(model: type[M], key: str, value: Any, lock: bool = False) -> M | None:
    """`model.objects.filter(key=value).first()` for a unique `key`.

    `lock` adds `select_for_update(no_key=True)`, and so needs a transaction.
    """
    database, reader = connections[DEFAULT_DB_ALIAS], _reader(model)
    table, column = model._meta.db_table, _column(_field(model, key))
    statement = f'SELECT {reader.columns} FROM "{table}" WHERE {column} = %s'
    if lock and database.features.has_select_for_update:
        statement += " FOR NO KEY UPDATE"
    with database.cursor() as cursor:
        cursor.execute(statement, [value])
        row = cursor.fetchone()
    return None if row is None else reader.instance(row, database)


def get_with(model: type[M], key: str, value: Any, related: str, defer: str = "") -> M | None:
    """`model.objects.select_related(related).filter(key=value).first()` for a unique `key`.

    The foreign key `related` must not be null. `defer` names a field of it to leave unread.
    """
    statement, own, others = _join(model, key, related, defer)
    database = connections[DEFAULT_DB_ALIAS]
    with database.cursor() as cursor:
        cursor.execute(statement, [value])
        row = cursor.fetchone()
    if row is None:
        return None
    found = own.instance(row[: len(own.names)], database)
    setattr(found, related, others.instance(row[len(own.names) :], database))
    return found


def update(model: type[Model], where: Mapping[str, Any], changes: Mapping[str, Any]) -> int:
    """`model.objects.filter(**where).update(**changes)`, for plain values. None matches nothing."""
    database = connections[DEFAULT_DB_ALIAS]
    fields = [_field(model, name) for name in (*changes, *where)]
    terms = [f'"{field.column}" = %s' for field in fields]
    settings, conditions = ", ".join(terms[: len(changes)]), " AND ".join(terms[len(changes) :])
    values = zip(fields, (*changes.values(), *where.values()), strict=True)
    with database.cursor() as cursor:
        cursor.execute(
            f'UPDATE "{model._meta.db_table}" SET {settings} WHERE {conditions}',
            [field.get_db_prep_save(value, database) for field, value in values],
        )
        return cursor.rowcount


def insert(rows: Sequence[Model]) -> None:
    """`bulk_create` for a few rows of one model. They do not learn their primary keys."""
    if not rows:
        return
    database, table = connections[DEFAULT_DB_ALIAS], rows[0]._meta
    fields = [field for field in table.concrete_fields if not field.primary_key]
    names = ", ".join(f'"{field.column}"' for field in fields)
    places = ", ".join([f"({', '.join(['%s'] * len(fields))})"] * len(rows))
    values = [f.get_db_prep_save(f.pre_save(row, True), database) for row in rows for f in fields]
    with database.cursor() as cursor:
        cursor.execute(f'INSERT INTO "{table.db_table}" ({names}) VALUES {places}', values)


def _field(model: type[Model], name: str) -> Any:
    return model._meta.pk if name == "pk" else model._meta.get_field(name)


@functools.cache
def _join(model: type[Model], key: str, related: str, defer: str) -> tuple[str, _Reader, _Reader]:
    link = _field(model, related)
    own, others = _reader(model), _reader(link.related_model, defer)
    statement = (
        f'SELECT {own.columns}, {others.columns} FROM "{model._meta.db_table}" '
        f'JOIN "{link.related_model._meta.db_table}" '
        f"ON {_column(link)} = {_column(link.target_field)} "
        f"WHERE {_column(_field(model, key))} = %s"
    )
    return statement, own, others


@functools.cache
def _reader(model: type[Model], defer: str = "") -> _Reader:
    """Converters depend on the kind of database, but not on the thread's own connection to it."""
    database = connections[DEFAULT_DB_ALIAS]
    fields: list[Any] = [field for field in model._meta.concrete_fields if field.name != defer]
    converters = [
        (index, convert, column)
        for index, column in enumerate(field.cached_col for field in fields)
        for convert in database.ops.get_db_converters(column) + column.get_db_converters(database)
    ]
    names = [field.attname for field in fields]
    return _Reader(model, ", ".join(map(_column, fields)), names, converters)


def _column(field: Field) -> str:
    return f'"{field.model._meta.db_table}"."{field.column}"'
