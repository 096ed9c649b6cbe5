"""Places in a study: who holds one, who gets the next, and when the quota closes it."""

import json
from collections import Counter
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from listening_tests import direct_sql
from listening_tests.designs.allotment import emptiest_group
from listening_tests.listening.options import cached_options
from listening_tests.listening.script import script_for
from listening_tests.listening.stages import next_stage
from listening_tests.listening.turns import write_turn
from listening_tests.models.listening import Invitation, Listener
from listening_tests.models.study import Study

CLOSED, PAUSED, FULL = "closed", "paused", "full"
FINISHED = Q(state=Listener.State.FINISHED)
# `counted(study).filter(FINISHED | under_way(options))` by groups. It runs while arrivals queue.
_HOLDERS = f"""
    SELECT CAST("groups" AS text), COUNT(*) FROM "{Listener._meta.db_table}"
    WHERE study_id = %s AND NOT excluded AND NOT simulated
        AND (state = %s OR (state = %s AND seen_at >= %s))
    GROUP BY "groups"
"""


class NoPlaceError(Exception):
    """`reason` is CLOSED, PAUSED or FULL."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


def idle_cutoff(options: Mapping[str, Any]) -> datetime:
    """A listener last seen before this has abandoned their place."""
    return timezone.now() - timedelta(minutes=options["abandon_minutes"])


def under_way(options: Mapping[str, Any]) -> Q:
    return Q(state=Listener.State.ACTIVE, seen_at__gte=idle_cutoff(options))


def counted(study: Study) -> QuerySet[Listener]:
    """The listeners who can hold a place. An excluded listener's place is offered again."""
    return Listener.objects.filter(study=study, excluded=False, simulated=False)


def require_place(study: Study, options: Mapping[str, Any]) -> None:
    if study.status != Study.Status.PUBLISHED:
        raise NoPlaceError(CLOSED if study.status == Study.Status.CLOSED else PAUSED)
    if quota := options["quota"]:
        held = counted(study).aggregate(
            finished=Count("pk", filter=FINISHED), active=Count("pk", filter=under_way(options))
        )
        if held["finished"] + held["active"] >= quota:
            raise NoPlaceError(CLOSED if held["finished"] >= quota else FULL)


def admit(study: Study, newcomer: Listener, invitation: Invitation | None = None) -> Listener:
    """Save a newcomer in the emptiest group of each part, or raise NoPlaceError.

    Someone who already has a run (the same token, panel ID or invitation) gets that run back.
    """
    parts = script_for(study).parts
    with write_turn(), transaction.atomic():
        # Arrivals queue on the study's row. The lock leaves answers free to refer to it meanwhile.
        locked = direct_sql.get(Study, "pk", study.pk, lock=True)
        if locked is None:  # It was deleted meanwhile.
            raise NoPlaceError(CLOSED)
        study = locked
        if known := returning(study, newcomer, invitation):
            return known
        options = cached_options(study.options)
        require_place(study, options)
        held: list[Counter[int]] = [Counter() for _ in parts]
        for groups, count in _holders(study, options):
            for tally, group in zip(held, groups, strict=False):
                tally[group] += count
        newcomer.study = study
        newcomer.groups = [
            emptiest_group(tally, len(part.plan.groups))
            for part, tally in zip(parts, held, strict=True)
        ]
        newcomer.stage = next_stage(options)
        direct_sql.insert([newcomer])
        saved = direct_sql.get(Listener, "token", newcomer.token)
        assert saved is not None
        if invitation:
            Invitation.objects.filter(pk=invitation.pk).update(listener=saved)
    return saved


def _holders(study: Study, options: Mapping[str, Any]) -> list[tuple[list[int], int]]:
    """How many places are held with each combination of groups."""
    cutoff = connection.ops.adapt_datetimefield_value(idle_cutoff(options))
    states = Listener.State.FINISHED.value, Listener.State.ACTIVE.value
    with connection.cursor() as cursor:
        cursor.execute(_HOLDERS, [study.pk, *states, cutoff])
        return [(json.loads(groups), count) for groups, count in cursor.fetchall()]


def returning(study: Study, newcomer: Listener, invitation: Invitation | None) -> Listener | None:
    if invitation:
        same = Q(invitation=invitation)
    elif newcomer.panel_key:
        same = Q(panel_key=newcomer.panel_key)
    else:
        found = direct_sql.get(Listener, "token", newcomer.token)
        return found if found and found.study_id == study.pk else None
    return Listener.objects.filter(same, study=study).first()


def close_if_quota_met(study: Study, options: Mapping[str, Any]) -> None:
    """Call this after a finish is committed: then the last of several finishers counts them all."""
    if options["quota"] and counted(study).filter(FINISHED).count() >= options["quota"]:
        Study.objects.filter(pk=study.pk).update(status=Study.Status.CLOSED)
