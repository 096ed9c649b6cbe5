"""Voices kept in the store, where every worker can reach them."""

from django.db import models
from django.utils import timezone


class StoredVoice(models.Model):
    name = models.CharField(max_length=100, unique=True)
    files = models.JSONField(help_text="Each file's name, and its key in the store.")
    added_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
