import numpy as np
import pytest

from synthesis.vocoders.mel_cepstrum import alpha_for, from_log_amplitude, to_log_amplitude


@pytest.mark.parametrize(("order", "alpha"), [(39, 0.42), (49, 0.55), (2, 0.0)])
def test_spectrum_and_back_is_exact(order, alpha):
    cepstra = np.random.default_rng(0).normal(size=(4, order + 1))
    spectra = to_log_amplitude(cepstra, alpha, 513)
    np.testing.assert_allclose(from_log_amplitude(spectra, order, alpha), cepstra, atol=1e-11)


def test_matrix_equals_sptks_frequency_transform(sptk):
    cepstrum = np.random.default_rng(0).normal(size=101) / np.arange(1, 102)
    expected = sptk(["freqt", "-m", "100", "-M", "39", "-A", "0.42"], cepstrum)
    log_amplitude = np.fft.rfft(cepstrum, 1024).real
    np.testing.assert_allclose(from_log_amplitude(log_amplitude, 39, 0.42), expected, atol=1e-6)


def test_warping_follows_the_sample_rate():
    assert (alpha_for(16_000), alpha_for(48_000)) == (0.42, 0.55)
    assert alpha_for(22_050) < alpha_for(24_000) < alpha_for(32_000)
