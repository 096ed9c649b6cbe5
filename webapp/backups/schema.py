"""Which version of the schema a database is at."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from synthesis.errors import InputError

Migration = tuple[str, str]


def applied_migrations() -> list[Migration]:
    return sorted(MigrationLoader(connection).applied_migrations)


def is_current() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_known(migrations: Iterable[Migration], what: str) -> None:
    unknown = sorted(set(migrations) - set(MigrationLoader(None).graph.nodes))
    if unknown:
        raise InputError(f"{what} is from a newer Voxjury (it has {'.'.join(unknown[0])}); upgrade")


def tables_at(migrations: list[Migration]) -> list[type[Model]]:
    """The models as they stood after these migrations, join tables included."""
    apps = MigrationLoader(None).project_state(migrations).apps
    return sorted(apps.get_models(include_auto_created=True), key=lambda m: m._meta.db_table)


def start_afresh_at(migrations: list[Migration]) -> None:
    """Drop every table, then make those of these migrations."""
    executor = MigrationExecutor(connection)
    executor.migrate([(app, None) for app in sorted(executor.loader.migrated_apps)])
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    # Naming an app's earlier migration as a target would ask to go back to it.
    latest = {app: (app, name) for app, name in sorted(migrations)}
    steps = dict.fromkeys(step for last in latest.values() for step in graph.forwards_plan(last))
    executor.migrate(list(latest.values()), [(graph.nodes[step], False) for step in steps])
