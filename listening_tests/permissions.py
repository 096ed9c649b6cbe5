"""Who may see a study: its owner and its collaborators, and no one else, superusers included."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from listening_tests.models.study import Study


def studies_of(user: Any) -> QuerySet[Study]:
    if not (user.is_authenticated and user.is_active):
        return Study.objects.none()
    shared = Study.collaborators.through.objects.filter(user_id=user.pk).values("study_id")
    return Study.objects.filter(Q(owner_id=user.pk) | Q(pk__in=shared))


def study_for(who: Any, slug: str, *, owner_only: bool = False) -> Study:
    """The study, for a request or a user. An outsider gets 404 and so cannot tell it exists."""
    user = who.user if isinstance(who, HttpRequest) else who
    study = get_object_or_404(studies_of(user), slug=slug)
    if owner_only and study.owner_id != user.pk:
        raise PermissionDenied("Only the study's owner can do that.")
    return study
