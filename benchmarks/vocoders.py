"""Processor time of analysis, synthesis and stimulus preparation, in ms per second of speech."""

import io
import time

import numpy as np
import pyworld
import soundfile

from benchmarks.doc_tables import SHARED
from synthesis.audio.checks import check_audio
from synthesis.audio.convert import resample, to_mono, to_stereo
from synthesis.audio.files import read_audio, wav_bytes
from synthesis.audio.loudness import TARGET_LOUDNESS, set_loudness
from synthesis.vocoders import mlsa, world
from synthesis.vocoders.aperiodicity import noise_share
from synthesis.vocoders.features import FeatureSpec
from synthesis.vocoders.mel_cepstrum import to_log_amplitude

F0_RANGE = (100, 340)


def cost(work, items, seconds, repeats=3):
    work(items[0])
    times = []
    for _ in range(repeats):
        start = time.process_time()
        for item in items:
            work(item)
        times.append(time.process_time() - start)
    return 1000 * min(times) / seconds


def pyworld_analysis(audio):
    samples = audio.samples.astype(float)
    f0, times = pyworld.harvest(samples, audio.rate, *F0_RANGE)
    pyworld.cheaptrick(samples, f0, times, audio.rate)
    pyworld.d4c(samples, f0, times, audio.rate)


def pyworld_synthesis(features, spec):
    rate = spec.sample_rate
    hertz = np.fft.rfftfreq(pyworld.get_cheaptrick_fft_size(rate), 1 / rate)
    power = np.exp(2 * to_log_amplitude(features.spectrum, spec.alpha, len(hertz)))
    noise = np.sqrt(noise_share(features.aperiodicity, rate, hertz))
    pyworld.synthesize(features.f0, power, noise, rate)


def prepare(data):
    """What a study does with an uploaded clip."""
    audio = read_audio(data)
    check_audio(audio)
    wav_bytes(set_loudness(resample(to_mono(audio), 48_000), TARGET_LOUDNESS))


def upload(audio):
    buffer = io.BytesIO()
    soundfile.write(buffer, to_stereo(resample(audio, 44_100)).samples, 44_100, format="FLAC")
    return buffer.getvalue()


def compare_vocoders(clips, seconds, spec):
    features = [world.analyse(clip, spec, F0_RANGE) for clip in clips]
    ours = cost(lambda item: world.synthesise(item, spec), features, seconds)
    peer = cost(lambda item: pyworld_synthesis(item, spec), features, seconds)
    filtered = cost(lambda item: mlsa.synthesise(item, spec), features, seconds)
    print(
        f"synthesis at {spec.sample_rate} Hz: WORLD-style {ours:.1f}, MLSA {filtered:.1f}, "
        f"pyworld {peer:.1f} ({peer / ours:.1f} times ours)"
    )


def main():
    print(__doc__)
    clips = [read_audio(path) for path in sorted((SHARED / "corpora/slt/wav").iterdir())[:6]]
    seconds = sum(clip.seconds for clip in clips)
    spec = FeatureSpec(16_000)
    ours = cost(lambda clip: world.analyse(clip, spec, F0_RANGE), clips, seconds)
    peer = cost(pyworld_analysis, clips, seconds, repeats=1)
    print(f"analysis: ours {ours:.0f}, Harvest + CheapTrick + D4C {peer:.0f}")
    print("target for synthesis at 16000 Hz: at most 4")
    compare_vocoders(clips, seconds, spec)
    compare_vocoders(clips, seconds, FeatureSpec(48_000, order=49))
    each = cost(prepare, [upload(clip) for clip in clips], seconds)
    print(f"preparing a 44.1 kHz stereo FLAC upload: {each:.1f}")
    print(f"2,000 such clips of 4 s on one core: {each * 8:.0f} s (target: at most 120)")


if __name__ == "__main__":
    main()
