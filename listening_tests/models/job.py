"""Background jobs, and the workers that carry them out."""

from django.db import models
from django.utils import timezone


class Job(models.Model):
    """One call of a handler. See `listening_tests.jobs`."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    name = models.CharField(max_length=60)
    key = models.CharField(max_length=200, help_text="Jobs of one name and key are the same job.")
    group = models.CharField(max_length=200, blank=True, db_index=True)
    queue = models.CharField(max_length=20)
    payload = models.JSONField(default=dict)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)
    stage = models.CharField(max_length=200, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)

    attempts = models.PositiveIntegerField(default=0)
    worker = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "key"], name="one_job_per_key")]
        indexes = [models.Index(fields=["state", "queue", "due_at"], name="jobs_in_turn")]

    def __str__(self) -> str:
        return f"{self.name} job {self.pk}"

    @property
    def finished(self) -> bool:
        return self.state in (self.State.DONE, self.State.FAILED)


class Worker(models.Model):
    """A worker's heartbeat. The jobs of a worker that falls silent are queued again."""

    name = models.CharField(max_length=200, unique=True)
    queues = models.CharField(max_length=100)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
