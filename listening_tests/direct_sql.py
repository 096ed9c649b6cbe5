"""The three statements that every trial runs, without the ORM's query compiler.

Compiling them anew took two thirds of the time of serving a clip and saving an answer. Values still
pass through their fields, so the results are the ORM's. No signals are sent.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model

M = TypeVar("M", bound=Model)


def get_with(model: type[M], key: str, value: Any, related: str, defer: str = "") -> M | None:
    """`model.objects.select_related(related).filter(key=value).first()` for a unique `key`.

    The foreign key `related` must not be null. `defer` names a field of it to leave unread.
    """
    statement, own, others = _select(model, key, related, defer)
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(statement, [value])
        row = cursor.fetchone()
    if row is None:
        return None
    found = _instance(own, row[: len(own)])
    setattr(found, related, _instance(others, row[len(own) :]))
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
def _select(
    model: type[Model], key: str, related: str, defer: str
) -> tuple[str, tuple[Field, ...], tuple[Field, ...]]:
    def column(field: Field) -> str:
        return f'"{field.model._meta.db_table}"."{field.column}"'

    link = _field(model, related)
    own = tuple(model._meta.concrete_fields)
    others = tuple(f for f in link.related_model._meta.concrete_fields if f.name != defer)
    statement = (
        f'SELECT {", ".join(map(column, own + others))} FROM "{model._meta.db_table}" '
        f'JOIN "{link.related_model._meta.db_table}" '
        f"ON {column(link)} = {column(link.target_field)} "
        f"WHERE {column(_field(model, key))} = %s"
    )
    return statement, own, others


def _instance(fields: tuple[Field, ...], row: Sequence[Any]) -> Any:
    database, values = connections[DEFAULT_DB_ALIAS], list(row)
    for index, convert, column in _converters(fields):
        values[index] = convert(values[index], column, database)
    return fields[0].model.from_db(DEFAULT_DB_ALIAS, [field.attname for field in fields], values)


@functools.cache
def _converters(fields: tuple[Any, ...]) -> list[tuple[int, Any, Any]]:
    """They depend on the kind of database, but not on the thread's own connection to it."""
    database = connections[DEFAULT_DB_ALIAS]
    return [
        (index, convert, column)
        for index, column in enumerate(field.cached_col for field in fields)
        for convert in database.ops.get_db_converters(column) + column.get_db_converters(database)
    ]
