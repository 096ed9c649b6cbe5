"""The thesis's diagnostic figures, for any model."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synthesis.arrays import Floats
from synthesis.evaluation.autoregressive_view import autoregressive_view
from synthesis.evaluation.excursions import NATURAL, global_variances, trajectories, usable_methods
from synthesis.evaluation.subject import Case
from synthesis.generation.predictive import Predictive, predictive, stripe_strength

SPREAD_METHODS = ("mean", "scaled", "gv", "gv-exact", "gv-expected", "lspa", "sample")
EXCURSION_METHODS = ("gv-exact", "gv", "lspa-gv")
_BAND = 1.5  # standard deviations
_SHOWN_SECONDS = 2.5
_LARGEST_Z = 8


def save_plots(
    cases: Sequence[Case], folder: Path, methods: Sequence[str] = (), component: int = 1
) -> list[Path]:
    """Write MODEL-FIGURE.png for each figure that applies to the model."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, figure in _figures(cases, methods, component):
        paths.append(folder / f"{cases[0].subject.name}-{name}.png")
        figure.savefig(paths[-1], dpi=130)
    return paths


def _figures(
    cases: Sequence[Case], methods: Sequence[str], component: int
) -> Iterator[tuple[str, Figure]]:
    first = cases[0]
    yield "distribution", distribution_figure(first, component)
    yield "spread", spread_figure(cases, usable_methods(first, methods or SPREAD_METHODS))
    if predictive(first.spectrum.source):
        yield "z-values", z_value_figure(cases, usable_methods(first, methods or EXCURSION_METHODS))
        yield "autoregressive", autoregressive_figure(first, component)


def distribution_figure(case: Case, component: int) -> Figure:
    """The predictive distribution against the natural trajectory. Shannon (2014), Fig. 5.4."""
    figure, (axes,) = _panels(1, 3.6, f"{case.subject.name}: prediction for {case.utterance.id}")
    _draw_distribution(axes, case, component)
    axes.plot(_times(case), case.natural[:, component], color="black", lw=0.9, label="natural")
    _finish_time_axis([axes], case)
    return figure


def spread_figure(cases: Sequence[Case], methods: Sequence[str]) -> Figure:
    """Box plots of the utterances' global variance by method. Shannon (2014), Fig. 6.4."""
    made = {method: trajectories(cases, method) for method in (NATURAL, *methods)}
    variances = {method: global_variances(pairs) for method, pairs in made.items() if pairs}
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    figure.suptitle(f"{cases[0].subject.name}: global variance of {len(cases)} utterances")
    components = np.linspace(1, cases[0].natural.shape[1] - 1, 6).round().astype(int)
    for axes, component in zip(figure.subplots(2, 3).flat, components, strict=True):
        boxes = [values[:, component] for values in variances.values()]
        axes.boxplot(boxes, flierprops={"markersize": 3}, medianprops={"color": "C0"})
        axes.axhline(np.median(boxes[0]), color="grey", lw=0.6, ls=":")
        axes.set_xticklabels(list(variances), rotation=40, ha="right")
        axes.set(title=f"component {component}", ylim=(0, None))
    figure.supylabel("global variance")
    return figure


def z_value_figure(cases: Sequence[Case], methods: Sequence[str]) -> Figure:
    """Absolute z-values for the utterance with the worst stripe. Shannon (2014), Fig. 6.9."""

    def z_values(case: Case, trajectory: Floats) -> Floats:
        return _distribution(case).z_values(trajectory)

    ranked = trajectories(cases, methods[0] if methods else NATURAL) or trajectories(cases, NATURAL)
    case, _ = max(ranked, key=lambda pair: stripe_strength(z_values(*pair)))
    shown = [*methods, NATURAL]
    figure, panels = _panels(len(shown), 2.0, f"{case.subject.name}: {case.utterance.id}")
    extent = (0, _times(case)[-1], -0.5, case.natural.shape[1] - 0.5)
    for axes, method in zip(panels, shown, strict=True):
        made = trajectories([case], method)
        axes.set(title=method if made else f"{method} (diverged)", ylabel="component")
        for pair in made:
            picture = np.abs(z_values(*pair)).T
            image = axes.imshow(
                picture, "Greys", vmin=0, vmax=_LARGEST_Z, origin="lower", extent=extent
            )
            axes.set_aspect("auto")
    panels[-1].set_xlabel("time (s)")
    figure.colorbar(image, ax=panels, label="absolute z-value", extend="max", aspect=40)
    return figure


def autoregressive_figure(case: Case, component: int) -> Figure:
    """Each frame's autoregressive parameters and target. Shannon (2014), Figs. 5.7 and 5.8."""
    view, times = autoregressive_view(case.spectrum.source.gaussian()), _times(case)
    title = f"{case.subject.name}: autoregressive view of {case.utterance.id}"
    figure, panels = _panels(3, 2.6, title)
    filters, noise, targets = panels
    for lag, coefficients in enumerate(view.coefficients[:, :, component].T, start=1):
        filters.plot(times, coefficients, lw=1, label=f"lag {lag}")
    filters.set_ylabel("coefficient")
    noise.plot(times, view.bias[:, component], lw=1, label="bias")
    noise.plot(times, view.sd[:, component], lw=1, label="conditional SD")
    _draw_distribution(targets, case, component)
    low, high = targets.get_ylim()
    targets.plot(times, view.equilibrium(component), color="C3", lw=1, label="equilibrium value")
    targets.set_ylim(low - (high - low) / 4, high + (high - low) / 4)
    _finish_time_axis(panels, case)
    return figure


def _panels(count: int, height: float, title: str) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(11, count * height + 0.5), layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure, list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])


def _times(case: Case) -> Floats:
    return np.arange(len(case.natural)) * case.subject.spec.frame_period


def _distribution(case: Case) -> Predictive:
    source = case.spectrum.source
    return predictive(source) or Predictive(source.mean(), np.zeros_like(case.natural))


def _draw_distribution(axes: Axes, case: Case, component: int) -> None:
    distribution, times = _distribution(case), _times(case)
    mean, reach = distribution.mean[:, component], _BAND * distribution.sd[:, component]
    axes.plot(times, mean, color="C0", label="mean")
    if reach.any():
        axes.fill_between(times, mean - reach, mean + reach, alpha=0.25, label=f"± {_BAND} SD")
    axes.set_ylabel(f"component {component}")


def _finish_time_axis(panels: Sequence[Axes], case: Case) -> None:
    """Mark the phones, add legends, and show only as much as can be read."""
    lengths = case.alignment.sum(axis=1) * case.subject.spec.frame_period
    ends = np.cumsum(lengths)
    for axes in panels:
        for end in ends:
            axes.axvline(end, color="0.88", lw=0.6, zorder=0)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    phones = panels[0].secondary_xaxis("top")
    phones.set_xticks(ends - lengths / 2, case.contexts.phones, fontsize=8, parse_math=False)
    phones.tick_params(length=0)
    panels[-1].set(xlabel="time (s)", xlim=(0, min(ends[-1], _SHOWN_SECONDS)))
