"""A study's audio page, for the readers of a paper."""

from django.db import models

from listening_tests.models.study import Study

MAX_INTRODUCTION = 20_000


class SamplePage(models.Model):
    study = models.OneToOneField(Study, on_delete=models.CASCADE, related_name="sample_page")
    introduction = models.TextField(blank=True, help_text="Markdown.")
    systems = models.JSONField(default=list, help_text="The names of those shown.")
    sentences = models.JSONField(default=list, help_text="The ids of those shown.")
    published = models.BooleanField(default=False)
    may_unblind = models.BooleanField(
        default=False, help_text="The researcher wants it public even while the study can run."
    )

    def __str__(self) -> str:
        return f"Samples of {self.study}"

    @property
    def would_unblind(self) -> bool:
        """Whether anyone may yet take the test, and so could look the systems up."""
        return self.study.status != Study.Status.CLOSED

    @property
    def is_public(self) -> bool:
        """Reopening a closed study hides its page, unless the researcher accepted the risk."""
        return self.published and (self.may_unblind or not self.would_unblind)
