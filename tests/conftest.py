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

pytest_plugins = ["tests.support.site", "tests.support.browser", "tests.support.server"]


def pytest_configure(config):
    from django.conf import settings

    # On disk, so that threads lock each other out as they do in service.
    settings.DATABASES["default"]["TEST"] = {"NAME": f"{HOME}/test.sqlite3"}
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    config.option.nomigrations = True  # tests of a real server run the migrations
    django.setup()
