// Short-time spectra, for the spectrogram.

const WINDOW_SECONDS = 0.016;
const EMPHASIS = 0.9; // lifts the high frequencies, which carry little of speech's power

/** Decibels, one Float32Array of bins from 0 Hz to half the rate for each of `count` moments. */
export function spectra(samples, rate, count) {
  const width = Math.round(WINDOW_SECONDS * rate);
  const size = 2 ** Math.ceil(Math.log2(width));
  const taper = Float32Array.from({ length: width }, (_, at) => Math.sin((Math.PI * at) / width) ** 2);
  const transform = fourier(size);
  return Array.from({ length: count }, (_, column) => {
    const first = Math.round(((column + 0.5) / count) * samples.length - width / 2);
    const real = new Float32Array(size);
    const imaginary = new Float32Array(size);
    for (let at = Math.max(0, 1 - first); at < Math.min(width, samples.length - first); at++) {
      real[at] = taper[at] * (samples[first + at] - EMPHASIS * samples[first + at - 1]);
    }
    transform(real, imaginary);
    const level = (value, bin) => 10 * Math.log10(value ** 2 + imaginary[bin] ** 2 + 1e-12);
    return real.subarray(0, size / 2).map(level);
  });
}

/** An in-place radix-2 FFT of this size. */
function fourier(size) {
  const angles = Float64Array.from({ length: size / 2 }, (_, at) => (-2 * Math.PI * at) / size);
  const cosines = angles.map(Math.cos);
  const sines = angles.map(Math.sin);
  const reversed = new Uint16Array(size);
  for (let at = 1; at < size; at++) reversed[at] = (reversed[at >> 1] >> 1) | (at & 1 ? size >> 1 : 0);

  return (real, imaginary) => {
    for (const values of [real, imaginary]) {
      const before = values.slice();
      for (let at = 0; at < size; at++) values[at] = before[reversed[at]];
    }
    for (let half = 1; half < size; half *= 2) {
      const stride = size / (2 * half);
      for (let block = 0; block < size; block += 2 * half) {
        for (let at = 0; at < half; at++) {
          const low = block + at;
          const high = low + half;
          const x = real[high] * cosines[at * stride] - imaginary[high] * sines[at * stride];
          const y = real[high] * sines[at * stride] + imaginary[high] * cosines[at * stride];
          real[high] = real[low] - x;
          imaginary[high] = imaginary[low] - y;
          real[low] += x;
          imaginary[low] += y;
        }
      }
    }
  };
}
