import pytest

from synthesis.evaluation.plots import distribution_figure, save_plots, z_value_figure
from tests.synthesis.evaluation import toy


@pytest.mark.parametrize(
    ("make", "figures"),
    [
        (toy.standard, ["distribution", "spread", "z-values", "autoregressive"]),
        (toy.Emitter, ["distribution", "spread"]),
    ],
)
def test_each_model_gets_the_figures_that_apply(make, figures, tmp_path):
    paths = save_plots(toy.cases(make(), [toy.utterance()]), tmp_path / "new")
    assert [path.name for path in paths] == [f"toy-{name}.png" for name in figures]
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths)


def test_distribution_figure_draws_the_chosen_component():
    (case,) = toy.cases(toy.standard(), [toy.utterance()])
    lines = {line.get_label(): line for line in distribution_figure(case, 2).axes[0].lines}
    assert lines["natural"].get_ydata() == pytest.approx(case.natural[:, 2])
    assert lines["mean"].get_ydata() == pytest.approx(case.spectrum.source.mean()[:, 2])


def test_a_method_that_diverges_is_labelled_so():
    figure = z_value_figure(toy.cases(toy.autoregressive(1.1), [toy.utterance()]), ["mean"])
    assert [axes.get_title() for axes in figure.axes[:2]] == ["mean (diverged)", "natural"]
