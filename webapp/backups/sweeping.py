"""Deleting stored files that nothing refers to any longer."""

import re
from datetime import timedelta

from django.apps import apps
from django.utils import timezone

from listening_tests import storage
from webapp.backups import rows

# A file is stored before the row that names it is written.
GRACE = timedelta(days=1)


def unused_keys() -> list[str]:
    """A key is in use if it appears anywhere in the database, so no column is overlooked."""
    pattern = re.compile(storage.KEY.pattern.encode())
    unused = set(storage.keys())
    with rows.snapshot():
        for table in apps.get_models():
            for line in rows.dump(table):
                unused -= {key.decode() for key in pattern.findall(line)}
    return [key for key in sorted(unused) if timezone.now() - storage.stored_at(key) > GRACE]
