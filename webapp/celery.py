"""The Celery application that workers run.

A message only says that a queue has work. Which work is decided in the database (see
`listening_tests.jobs`), so a message that is lost or repeated does no harm.
"""

from celery import Celery
from django.conf import settings

from listening_tests.jobs.broker import TASK
from webapp.supervision import worker

app = Celery("voxjury", broker=settings.BROKER_URL, fixups=[])
app.conf.update(
    task_ignore_result=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
)


@app.task(name=TASK)
def work(queue: str) -> None:
    worker.work([queue])
