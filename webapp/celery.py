"""The Celery application.

A message only says that a queue has work. Which work is decided in the database (see
`listening_tests.jobs`), so a message that is lost or repeated does no harm.
"""

from celery import Celery
from django.conf import settings

from listening_tests.jobs.running import run_waiting

app = Celery("voxjury", broker=settings.BROKER_URL, fixups=[])
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)


@app.task(name="voxjury.work")
def work(queue: str) -> None:
    run_waiting([queue])
