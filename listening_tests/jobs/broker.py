"""Tells Celery workers that a queue has work."""

import functools
import logging
import time
from typing import Any

from django.conf import settings

logger = logging.getLogger(__name__)

TASK = "voxjury.work"
MAX_WORKERS_WOKEN = 64
TIMEOUT_SECONDS = 1.0
REST_SECONDS = 2.0  # after a failure, so that requests do not each wait for a dead broker

_failed_at = -REST_SECONDS


def wake(queue: str, count: int = 1) -> None:
    """Wake up to `count` workers. Failing is harmless: idle workers look for jobs every second."""
    global _failed_at
    if time.monotonic() - _failed_at < REST_SECONDS:
        return
    try:
        for _ in range(min(count, MAX_WORKERS_WOKEN)):
            _sender(settings.BROKER_URL).send_task(TASK, [queue], queue=queue, retry=False)
    except Exception as error:  # Celery passes on the errors of kombu, redis and the socket
        _failed_at = time.monotonic()
        logger.debug("The broker did not take a message, so jobs wait for it: %s", error)


def broker_problem() -> str:
    """Why the broker cannot be reached, or nothing if it can."""
    try:
        with _sender(settings.BROKER_URL).connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            connection.default_channel.client.ping()
    except Exception as error:
        return str(error) or type(error).__name__
    return ""


@functools.cache
def _sender(url: str) -> Any:
    from celery import Celery

    app = Celery(broker=url, set_as_current=False, fixups=[])
    app.conf.task_ignore_result = True
    app.conf.broker_transport_options = {"max_retries": 0, "socket_timeout": TIMEOUT_SECONDS}
    if not url.startswith("redis+socket:"):
        app.conf.broker_transport_options["socket_connect_timeout"] = TIMEOUT_SECONDS
    return app
