import hashlib
import io
import json
import shutil
import zipfile

import numpy as np
import pytest

from synthesis.array_files import MAX_ARRAY_FILE_BYTES, load_arrays, save_arrays
from synthesis.errors import InputError
from synthesis.rendering import MAX_UTTERANCE_FRAMES
from synthesis.text.prompts import read_prompts
from synthesis.voice import Voice, list_voices
from synthesis.voice_folder import MAX_MANIFEST_BYTES, Manifest
from tests.needs import shared

SLT = Voice.load("slt")
TEXT = "Good morning. Is the ferry late?"


@pytest.fixture
def copy(tmp_path):
    folder = tmp_path / "copy"
    folder.mkdir()
    for name in ("voice.json", "questions.hed", "hsmm.npz"):
        shutil.copy(SLT.folder / name, folder)
    return folder


def change_manifest(folder, **changes):
    path = folder / "voice.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def vouch_for_model(folder):
    """Put the changed file's digest in the manifest, as a careful forger would."""
    models = json.loads((folder / "voice.json").read_text())["models"]
    models["hsmm"]["digest"] = hashlib.sha256((folder / "hsmm.npz").read_bytes()).hexdigest()
    change_manifest(folder, models=models)


@pytest.mark.parametrize("model", SLT.models)
def test_every_system_speaks_at_a_safe_and_audible_level(model):
    for system in SLT.systems():
        if system.model == model:
            speech = SLT.say("Good morning.", system.name)
            assert 0.5 < speech.audio.seconds < 2.5, system.name
            assert 0.02 < speech.audio.samples.std() < speech.audio.peak < 1, system.name
            assert 140 < np.median(speech.features.f0[speech.features.voiced]) < 260, system.name


def test_bundled_voice_is_small_credited_and_never_saw_the_held_out_sentences():
    assert sum(path.stat().st_size for path in SLT.folder.iterdir()) < 25e6
    assert "CMU ARCTIC" in SLT.credit
    trained_on = set(Manifest.read(SLT.folder).sentences)
    assert len(trained_on) > 1000
    assert trained_on.isdisjoint(
        prompt.id for prompt in read_prompts(shared("prompts/held-out.tsv"))
    )


def test_segments_tile_the_audio():
    speech = SLT.say(TEXT)
    starts, ends = zip(*((s.start, s.end) for s in speech.segments), strict=True)
    np.testing.assert_allclose([*starts, speech.audio.seconds], [0, *ends])
    assert [segment.phone for segment in speech.segments[:2]] == ["pau", "g"]
    assert len(speech.features) == round(speech.audio.seconds / 0.005)


@pytest.mark.parametrize("vocoder", ["world", "mlsa"])
@pytest.mark.parametrize(("system", "pieces"), [("hsmm.lspa", 2), ("ar.recursive", 8)])
def test_stream_is_the_same_audio_in_pieces(system, pieces, vocoder):
    streamed = [piece.samples for piece in SLT.stream(TEXT, system, vocoder=vocoder)]
    assert len(streamed) >= pieces
    whole = SLT.say(TEXT, system, vocoder=vocoder).audio.samples
    np.testing.assert_allclose(np.concatenate(streamed), whole, atol=1e-5)


def test_rate_and_pitch_scale_duration_and_f0():
    plain, high, slow = (SLT.say(TEXT, **how) for how in ({}, {"pitch": 12}, {"rate": 0.5}))
    np.testing.assert_allclose(high.features.f0, 2 * plain.features.f0)
    assert slow.audio.seconds == pytest.approx(2 * plain.audio.seconds, abs=0.05)


def test_sampling_follows_the_seed_in_durations_too():
    first, again, other = (SLT.say(TEXT, "ar.sample", seed=seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first.audio.samples, again.audio.samples)
    assert first.segments != other.segments


def test_inspection_puts_the_mean_trajectory_at_zero():
    assert np.abs(SLT.inspect(TEXT, "hsmm.mean").z).max() < 1e-6
    assert np.abs(SLT.inspect(TEXT, "hsmm.gv").z).max() > 1


@pytest.mark.parametrize(
    ("system", "delivery", "cause"),
    [
        ("wavenet.mean", {}, "no model 'wavenet'"),
        ("hsmm.loud", {}, "unknown method 'loud'"),
        ("hsmm", {}, "MODEL.METHOD"),
        ("ar.lspa", {}, "lspa needs static precisions, which ar does not give"),
        ("best", {"rate": 0}, "rate must be"),
        ("best", {"pitch": float("nan")}, "pitch must be"),
        ("best", {"seed": -1}, "seed"),
        ("best", {"vocoder": "straight"}, "one of world, world-plain, mlsa"),
    ],
)
def test_impossible_request_is_refused_by_name(system, delivery, cause):
    with pytest.raises(InputError, match=cause):
        SLT.say(TEXT, system, **delivery)


def test_overlong_utterance_is_refused():
    with pytest.raises(InputError, match=str(MAX_UTTERANCE_FRAMES)):
        SLT.say_labels(["x^x-aa+x=x"] * 3000, "hsmm.mean", rate=0.1)


def test_voice_in_a_given_folder_is_listed_beside_the_bundled(copy):
    assert {"slt": SLT.folder, "copy": copy}.items() <= list_voices([copy.parent]).items()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 99}, "newer Voxjury"),
        ({"models": {"../escape": {}}}, "not a model's name"),
        ({"models": {}}, "no model"),
        ({"description": None}, "damaged"),
        ({"f0_range": "wide"}, "damaged"),
        pytest.param({"credit": "x" * MAX_MANIFEST_BYTES}, "larger than", id="too large"),
    ],
)
def test_damaged_manifest_is_refused(copy, changes, cause):
    change_manifest(copy, **changes)
    with pytest.raises(InputError, match=cause):
        Voice.load(copy)


def test_model_file_that_is_not_the_manifests_is_refused(copy):
    shutil.copy(SLT.folder / "hsmm-boosted.npz", copy / "hsmm.npz")
    with pytest.raises(InputError, match="not the file"):
        Voice.load(copy).say("Hello.", "hsmm.mean")


def test_any_missing_or_cut_array_is_refused_or_harmless(copy):
    arrays = load_arrays(copy / "hsmm.npz")
    expected = SLT.say("Go.", "hsmm.gv").audio.seconds
    for name, array in arrays.items():
        for damaged in ({}, {name: array[..., :-1]} if array.ndim else {name: np.array(0)}):
            rest = {other: value for other, value in arrays.items() if other != name}
            save_arrays(copy / "hsmm.npz", rest | damaged, compress=False)
            vouch_for_model(copy)
            try:
                assert Voice.load(copy).say("Go.", "hsmm.gv").audio.seconds == expected, name
            except InputError:
                continue


def test_pickle_in_a_voice_is_never_run(copy, tmp_path):
    class Payload:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    np.savez(copy / "hsmm.npz", anything=np.array([Payload()]))
    vouch_for_model(copy)
    with pytest.raises(InputError, match="cannot be read"):
        Voice.load(copy).say("Hello.", "hsmm.mean")
    assert not (tmp_path / "ran").exists()


def test_array_file_that_claims_too_much_is_refused_unread(tmp_path):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(tmp_path / "header.npz", "w") as archive:
        archive.writestr("a.npy", header.getvalue())
    with zipfile.ZipFile(tmp_path / "size.npz", "w") as archive:
        archive.writestr("a.npy", b"")
        archive.filelist[0].file_size = MAX_ARRAY_FILE_BYTES + 1
    with pytest.raises(InputError, match="cut short"):
        load_arrays(tmp_path / "header.npz")
    with pytest.raises(InputError, match="unpacks to more than"):
        load_arrays(tmp_path / "size.npz")


def test_plain_vocoder_speaks_the_same_features_without_sharpening():
    usual, plain = (SLT.say("Yes.", "hsmm.mean", vocoder=name) for name in ("world", "world-plain"))
    np.testing.assert_array_equal(plain.features.spectrum, usual.features.spectrum)
    assert not np.allclose(plain.audio.samples, usual.audio.samples, atol=1e-3)
