"""Workers for the length of one command."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection

from listening_tests.jobs.workers import workers_alive
from webapp.supervision.children import Child, default_process_count, stop_all
from webapp.supervision.site import start_worker


@contextmanager
def ensure_worker() -> Iterator[None]:
    """Whenever no worker takes studies' jobs during the block, start some. They end with it."""
    done = threading.Event()
    children: list[Child] = []

    def watch() -> None:
        # The first pause spares a block that has nothing to wait for.
        while not done.wait(0.2):
            for child in children:
                child.revive()
            with suppress(Error):
                if not children and not workers_alive("studies"):
                    count = default_process_count()
                    children.extend(start_worker("studies", niceness=0) for _ in range(count))
        connection.close()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
        stop_all(children)
