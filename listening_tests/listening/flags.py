"""Stated rules that flag a listener for the researcher's attention. A flag excludes nobody."""

from collections import defaultdict

from django.db.models import Count, Q

from listening_tests.analysis import mushra
from listening_tests.designs.plan import TEST
from listening_tests.kinds.registry import get_kind
from listening_tests.listening import headphones
from listening_tests.listening.options import clean_options
from listening_tests.models.listening import Answer
from listening_tests.models.study import Study

FEWEST_TRIALS = 10


def rules(study: Study) -> list[str]:
    """Each rule, as the end of the sentence "A listener is flagged who ..."."""
    allowed = clean_options(study.options)["allowed_failures"]
    failed = f"more than {allowed}" if allowed else "any"
    return [
        f"failed {failed} of the attention and gold trials",
        f"failed the headphone check (under {headphones.PASS_MARK} of {headphones.CLIPS}, twice)",
        f"in a MUSHRA part, {mushra.RULE} (that part's results apply this rule themselves)",
        f"gave the same rating, or chose the same side, in all of {FEWEST_TRIALS} or more trials",
        f"typed nothing in more than half of {FEWEST_TRIALS} or more transcriptions",
    ]


def flags_for(study: Study) -> dict[int, list[str]]:
    """The reasons, by the primary key of each flagged listener. It takes four queries."""
    flags: dict[int, list[str]] = defaultdict(list)
    answers = Answer.objects.filter(study=study)

    checks = answers.filter(passed__isnull=False, slot=0).values_list("listener")
    allowed = clean_options(study.options)["allowed_failures"]
    for listener, count, failed in checks.annotate(
        count=Count("pk"), failed=Count("pk", filter=Q(passed=False))
    ):
        if failed > allowed:
            flags[listener].append(f"failed {failed} of {count} attention and gold trials")

    for listener, scores in study.listeners.values_list("pk", "headphone_scores"):
        if len(scores) >= headphones.ATTEMPTS and not headphones.passed(scores):
            flags[listener].append("failed the headphone check")

    parts = {part.position: part for part in study.parts.defer("plan")}
    hidden_reference = Q(details__has_key="reference")
    tallies = (
        answers.filter(role=TEST)
        .values("listener", "part")
        .annotate(
            trials=Count("pk", filter=Q(slot=0)),
            scores=Count("score", distinct=True),
            left=Count("pk", filter=Q(details__choice__lt=0)),
            right=Count("pk", filter=Q(details__choice__gt=0)),
            blank=Count("pk", filter=Q(text="")),
            misses=Count("pk", filter=hidden_reference & Q(score__lt=mushra.LOWEST_SCORE)),
        )
        .order_by("part")
    )
    for tally in tallies:
        part = parts[tally["part"]]
        kind, trials = get_kind(part.kind), tally["trials"]
        analysis = kind.analysis(part.settings)
        reasons = []
        if mushra.too_many_misses(tally["misses"], trials):
            reasons.append(mushra.RULE)
        if trials >= FEWEST_TRIALS:
            if analysis in ("ratings", "mushra") and tally["scores"] == 1:
                reasons.append(f"gave the same rating in all {trials} trials")
            if trials in (tally["left"], tally["right"]):
                reasons.append(f"chose the same side in all {trials} trials")
            if analysis == "transcription" and 2 * tally["blank"] > trials:
                reasons.append(f"typed nothing in {tally['blank']} of {trials} trials")
        for reason in reasons:
            flags[tally["listener"]].append(f"part {part.position}: {reason}")
    return dict(flags)
