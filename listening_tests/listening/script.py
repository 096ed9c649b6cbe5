"""A study as one numbered run of trials. A published study's script is read once per process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from listening_tests.designs.plan import Clip, PartPlan, Trial
from listening_tests.kinds.base import Kind
from listening_tests.kinds.registry import get_kind
from listening_tests.models.study import Sound, Study

SAMPLED_SECONDS = 1.0


@dataclass(frozen=True)
class ScriptPart:
    """`steps` are the part's places in the run; every group has the same number of trials."""

    number: int
    kind: Kind
    settings: Mapping[str, Any]
    plan: PartPlan
    steps: range


@dataclass(frozen=True)
class Step:
    """One listener's trial. `index` counts from the start of its part."""

    number: int
    part: ScriptPart
    group: int
    index: int
    trial: Trial

    @property
    def position(self) -> int:
        """Its place, from 1, among the part's trials of the same role."""
        so_far = self.part.plan.trials(self.group)[: self.index + 1]
        return sum(trial.role == self.trial.role for trial in so_far)


@dataclass(frozen=True)
class Script:
    parts: tuple[ScriptPart, ...]
    sounds: Mapping[tuple[str, str, str], Sound]

    @property
    def length(self) -> int:
        return self.parts[-1].steps.stop

    def sound(self, clip: Clip) -> Sound:
        return self.sounds[clip.system, clip.sentence, clip.variant]

    def step(self, groups: Sequence[int], number: int) -> Step | None:
        for part, group in zip(self.parts, groups, strict=True):
            if number in part.steps:
                index = number - part.steps.start
                return Step(number, part, group, index, part.plan.trials(group)[index])
        return None

    def needed(self, step: Step) -> list[float]:
        """For each slot, the seconds that must be heard before answering.

        References that stay the same through a part must be heard in its first trial only.
        """
        needed = []
        for clip in step.trial.audio:
            seconds = self.sound(clip).seconds
            if step.index and clip.sentence != step.trial.sentence:
                seconds = 0
            needed.append(
                seconds if step.part.kind.heard_in_full else min(seconds, SAMPLED_SECONDS)
            )
        return needed


def script_for(study: Study) -> Script:
    if study.status == Study.Status.DRAFT:
        return _read(study)
    return _published(study.pk, study.published_at)


@lru_cache(maxsize=16)
def _published(study_id: int, published_at: datetime | None) -> Script:
    return _read(Study(pk=study_id))


def _read(study: Study) -> Script:
    parts, start = [], 0
    for part in study.parts.all():
        assert part.plan is not None, "a study is ready only when every part has a plan"
        kind, plan = get_kind(part.kind), PartPlan.from_json(part.plan)
        steps = range(start, start + len(plan.trials(1)))
        parts.append(ScriptPart(part.position, kind, kind.clean(part.settings), plan, steps))
        start = steps.stop
    return Script(tuple(parts), study.sounds())
