"""What the public demo keeps. None of it is ever part of a study."""

from django.db import models
from django.utils import timezone

from listening_tests.models.job import Job


class DemoClip(models.Model):
    """A job's output, which can be read while it grows. It is a cache: any clip may be deleted."""

    job = models.OneToOneField(Job, on_delete=models.CASCADE, related_name="+")
    key = models.CharField(max_length=64, primary_key=True)
    size = models.PositiveIntegerField(default=0, help_text="Bytes so far.")
    sample_rate = models.PositiveIntegerField(default=0, help_text="0 if it is not audio.")
    used_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key


class DemoPiece(models.Model):
    clip = models.ForeignKey(DemoClip, on_delete=models.CASCADE, related_name="pieces")
    start = models.PositiveIntegerField(help_text="Where in the clip its first byte belongs.")
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["clip", "start"], name="one_piece_a_place")]

    def __str__(self) -> str:
        return f"piece from byte {self.start}"


class DemoVote(models.Model):
    """A visitor's blind choice. Neither the visitor nor their text is recorded."""

    ballot = models.CharField(max_length=32, unique=True)
    voice = models.CharField(max_length=200)
    systems = models.CharField(max_length=500, db_index=True, help_text="Sorted, with spaces.")
    winner = models.CharField(max_length=120, blank=True, help_text="Empty for no preference.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.winner or 'none'} of {self.systems}"
