import shutil

import numpy as np
import pytest

from synthesis.audio.files import Audio, write_wav
from synthesis.training import feature_cache
from synthesis.training.corpus import Recording
from synthesis.training.feature_cache import analyse_recordings, speaker_range
from synthesis.vocoders.features import FeatureSpec
from synthesis.vocoders.line_spectra import from_mel_cepstra

SPEC = FeatureSpec(16_000)
RANGE = (80, 300)


def buzz(folder, name, f0, rate=16_000, level=0.2):
    wave = level * (np.arange(rate // 4) * f0 / rate % 1 - 0.5)
    write_wav(folder / f"{name}.wav", Audio(wave, rate))
    return Recording(name, folder / f"{name}.wav", "Text.")


@pytest.fixture
def analyses(monkeypatch):
    calls = []
    real = feature_cache.analyse_mel_cepstra
    monkeypatch.setattr(
        feature_cache, "analyse_mel_cepstra", lambda *args: calls.append(args) or real(*args)
    )
    return calls


def test_cache_follows_content_and_settings_not_names(tmp_path, analyses):
    def run(recording, spec=SPEC, f0_range=RANGE):
        return analyse_recordings([recording], spec, f0_range, tmp_path / "c")[0][recording.id]

    first = buzz(tmp_path, "a", 120)
    fresh = run(first)
    shutil.copy(first.path, tmp_path / "b.wav")
    np.testing.assert_array_equal(run(Recording("b", tmp_path / "b.wav")).spectrum, fresh.spectrum)
    pairs = run(first, FeatureSpec(16_000, spectrum="lsp")).spectrum
    np.testing.assert_array_equal(pairs, from_mel_cepstra(fresh.spectrum, "lsp"))
    assert len(analyses) == 1

    assert run(first, FeatureSpec(16_000, order=24)).spectrum.shape[1] == 25
    run(first, f0_range=(90, 300))
    assert np.median(run(buzz(tmp_path, "a", 200)).f0) == pytest.approx(200, rel=0.01)
    assert len(analyses) == 4


@pytest.mark.parametrize("kept", [0, 3, 500])
def test_damaged_entry_is_analysed_again(tmp_path, kept):
    recordings = [buzz(tmp_path, "a", 120)]
    before, _ = analyse_recordings(recordings, SPEC, RANGE, tmp_path)
    [entry] = tmp_path.rglob("*.npz")
    entry.write_bytes(entry.read_bytes()[:kept])
    after, _ = analyse_recordings(recordings, SPEC, RANGE, tmp_path)
    np.testing.assert_array_equal(after["a"].spectrum, before["a"].spectrum)


def test_unusable_recordings_are_named_and_other_rates_resampled(tmp_path):
    recordings = [
        buzz(tmp_path, "good", 150, rate=44_100),
        buzz(tmp_path, "silent", 150, level=0),
        buzz(tmp_path, "broken", 150),
        Recording("gone", tmp_path / "gone.wav"),
    ]
    recordings[2].path.write_bytes(b"not audio")
    steps = []
    f0_range = speaker_range(recordings, tmp_path)
    features, skipped = analyse_recordings(
        recordings, SPEC, f0_range, tmp_path, lambda *step: steps.append(step)
    )
    assert f0_range == (90, 270)
    assert {name: len(frames) for name, frames in features.items()} == {"good": 51}
    assert [entry.id for entry in skipped] == ["silent", "broken", "gone"]
    assert steps == [(1, 4), (2, 4), (3, 4), (4, 4)]
