"""Sets Django up in a throwaway home, and loads the fixtures in tests/support."""

import atexit
import os
import shutil
import tempfile

import django

HOME = tempfile.mkdtemp(prefix="voxjury-tests-")
atexit.register(shutil.rmtree, HOME, ignore_errors=True)

# A developer's own site must never be touched, so none of its settings is inherited.
for name in list(os.environ):
    if name.startswith(("VOXJURY_", "AWS_")) or name in ("DATABASE_URL", "REDIS_URL"):
        del os.environ[name]
os.environ |= {
    "VOXJURY_HOME": HOME,
    "DJANGO_SETTINGS_MODULE": "webapp.settings",
    "DJANGO_ALLOW_ASYNC_UNSAFE": "1",  # Playwright runs an event loop in the test's thread
}

pytest_plugins = [
    "tests.support.site",
    "tests.support.browser",
    "tests.support.server",
    "tests.support.services",
    "tests.support.limits",
    "tests.support.demo",
]


def pytest_addoption(parser):
    parser.addoption(
        "--postgres",
        action="store_true",
        help="run only the tests that use the database, on a PostgreSQL server that they start",
    )


def pytest_collection_modifyitems(config, items):
    def uses_database(item):
        fixtures = {"db", "transactional_db", "live_server"} & set(item.fixturenames)
        return fixtures or item.get_closest_marker("django_db")

    def wanted(item):
        # What a browser does with a page does not depend on the database behind it.
        return uses_database(item) and "browser" not in item.fixturenames

    if config.option.postgres:
        config.hook.pytest_deselected(items=[item for item in items if not wanted(item)])
        items[:] = filter(wanted, items)


def pytest_configure(config):
    if config.option.postgres:
        from tests.support.services import Postgres

        server = Postgres().start()
        config.add_cleanup(server.close)
        os.environ["DATABASE_URL"] = server.new_database()
    from django.conf import settings

    database = settings.DATABASES["default"]
    os.environ.pop("DATABASE_URL", None)  # commands that tests run have their own homes
    database["CONN_MAX_AGE"] = 0  # `live_server` has a thread, and so a connection, per request
    if not config.option.postgres:
        # On disk, so that threads lock each other out as they do in service.
        database.setdefault("TEST", {})["NAME"] = f"{HOME}/test.sqlite3"
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    config.option.nomigrations = True  # tests of a real server run the migrations
    django.setup()
    # An xdist worker that inherited this would load the settings before its own were in place.
    del os.environ["DJANGO_SETTINGS_MODULE"]
    assert ("postgresql" in database["ENGINE"]) == config.option.postgres
