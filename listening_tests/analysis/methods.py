"""A methods paragraph that states what was done to these very answers."""

from collections import Counter
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

from listening_tests.analysis import mushra
from listening_tests.analysis.measures import CHARACTER_ERRORS
from listening_tests.analysis.options import CORRECTIONS
from listening_tests.analysis.prose import counted, decimal
from listening_tests.analysis.report import Report


def methods_paragraph(report: Report) -> str:
    if not report.systems:
        return ""
    sentences = [
        "All listeners were simulated." if report.dataset.simulated else "",
        report.dataset.procedure,
        _sample(report),
        _exclusions(report),
        _scoring(report),
        _intervals(report),
        _tests(report),
        _agreement(report),
        f"The analysis was made with Voxjury {version('voxjury')}.",
    ]
    return " ".join(filter(None, sentences))


def reports_json(reports: Iterable[Report]) -> dict[str, Any]:
    """The form in which scripts get results."""
    return {"parts": [{**each.to_json(), "methods": methods_paragraph(each)} for each in reports]}


def _sample(report: Report) -> str:
    table = report.dataset.table
    counts = sorted(system.n for system in report.systems)
    each = f"{counts[0]:,}" if counts[0] == counts[-1] else f"{counts[0]:,} to {counts[-1]:,}"
    named = table.sentence.names != ("",)
    on = f" on {counted(len(table.sentence), 'sentence')}" if named else ""
    return (
        f"We analysed {counted(len(table), 'answer')} from "
        f"{counted(len(table.listener), 'listener')} about "
        f"{counted(len(report.systems), 'system')}{on} ({each} per system)."
    )


def _exclusions(report: Report) -> str:
    dataset = report.dataset
    reasons = Counter(reason or "no reason recorded" for reason in dataset.excluded.values())
    if not reasons:
        return "No listener was excluded from this analysis."
    detail = "; ".join(f"{count}: {reason.rstrip('.')}" for reason, count in reasons.most_common())
    return f"We excluded {counted(len(dataset.excluded), 'further listener')} ({detail})."


def _scoring(report: Report) -> str:
    measure = report.measure
    if report.dataset.reference:
        return f"Listeners were screened for having {mushra.RULE} (ITU-R BS.1534-3)."
    if measure.name == "transcription":
        unit = "character" if measure.label == CHARACTER_ERRORS.label else "word"
        pooled = ", pooled over noise levels" if report.noise_levels else ""
        return (
            f"The {unit} error rate is all substitutions, deletions and insertions over all "
            f"reference {unit}s{pooled}."
        )
    if measure.name == "preference":
        ties = any(pair.counts and pair.counts[1] for pair in report.pairs)
        text = "“No preference” counted as half a vote for each system. " if ties else ""
        if report.strengths:
            text += "Bradley-Terry scores were fitted by maximum likelihood"
            if len(report.dataset.table.listener) > 1 and report.strengths[0].ci_low is None:
                text += ", with one tie added to each pair to keep them finite"
            text += "."
        return text.strip()
    return ""


def _intervals(report: Report) -> str:
    if all(system.ci_low is None for system in report.systems):
        return ""
    both = len(report.dataset.table.sentence) > 1
    clusters = "both listener and sentence" if both else "listener"
    freedom = ", with Satterthwaite degrees of freedom" if both else ""
    kind = "Wilson intervals at the effective sample size given by" if report.measure.share else ""
    return (
        f"The 95% confidence intervals are {kind or 't intervals from'} standard errors clustered "
        f"by {clusters}{freedom}."
    )


def _tests(report: Report) -> str:
    options, neutral = report.options, report.measure.neutral
    tested = [pair for pair in report.pairs if pair.p is not None]
    if not tested:
        return ""
    test = {
        "wilcoxon": "Wilcoxon signed-rank tests on listener means (normal approximation with "
        "continuity correction, zero differences dropped)",
        "mann-whitney": "Mann-Whitney U tests on the raw answers (normal approximation with "
        "continuity correction)"
        if neutral is None
        else "exact sign tests on the raw answers",
        "crossed": "t tests with such clustered standard errors",
    }[options.test]
    subject = "Systems were compared"
    if neutral is not None:
        subject = f"Each pair's mean was compared with {report.measure.show(neutral)}"
    correction = f"the {CORRECTIONS[options.correction]} correction for {len(tested):,} comparisons"
    if options.correction == "none" or len(tested) == 1:
        correction = "no correction for multiple comparisons"
    significant = [pair for pair in tested if pair.significant]
    text = (
        f"{subject} by two-sided {test} at the {options.level * 100:g}% level, with {correction}; "
        f"{len(significant):,} of {counted(len(tested), 'pair')} differed significantly."
    )
    if significant and options.test != "crossed" and len(report.dataset.table.sentence) > 1:
        holding = sum(pair.generalises for pair in significant)
        text += (
            " These tests do not treat the sentences as a sample; by t tests with the clustered "
            f"standard errors, which do, {holding:,} of those remained significant."
        )
    return text + " Effect sizes are rank-biserial correlations."


def _agreement(report: Report) -> str:
    if report.agreement.alpha is None:
        return ""
    return f"Krippendorff's alpha between listeners was {decimal(report.agreement.alpha)}."
