import numpy as np
import pytest

from synthesis.models.stability import spectral_radius
from synthesis.voice import Voice

TEXT = "Oh, stop pushing that big red button."


@pytest.fixture(scope="module")
def voice():
    return Voice.load("slt")


@pytest.mark.parametrize("stream", ["spectrum", "aperiodicity"])
def test_every_stored_leaf_of_ar_stable_is_stable(voice, stream):
    leaves = voice.model("ar-stable").model.parameters.streams[stream]
    assert spectral_radius(leaves.coefficients.mT).max() <= 1


def test_the_stored_ldm_is_stable_in_any_order_of_leaves(voice):
    for stream in voice.model("ldm").model.streams.values():
        evolution = stream.dynamics.evolution
        assert not evolution[..., 1, 0].any()
        assert np.abs(evolution.diagonal(axis1=-2, axis2=-1)).max() < 1


@pytest.mark.parametrize("model", ["ar-stable", "ldm"])
def test_speech_stays_bounded_when_stretched_tenfold(voice, model):
    usual, slow = (voice.say(TEXT, f"{model}.mean", rate=rate) for rate in (1.0, 0.1))
    assert slow.audio.seconds == pytest.approx(10 * usual.audio.seconds, rel=0.02)
    corpus = voice.model(model).calibrations["spectrum"]
    margin = (corpus.highest - corpus.lowest) / 4
    assert (slow.features.spectrum < corpus.highest + margin).all()
    assert (slow.features.spectrum > corpus.lowest - margin).all()


def test_the_ldm_streams_the_audio_that_it_says(voice):
    pieces = [piece.samples for piece in voice.stream(TEXT, "ldm.recursive")]
    assert len(pieces) > 3
    whole = voice.say(TEXT, "ldm.recursive").audio.samples
    assert np.abs(np.concatenate(pieces) - whole).max() < 1e-5
