// A clip's picture: waveform, spectrogram with F0, and phones.

import { INK, SCREEN, caption, heatMap, palette, prepare } from "./canvas.js";
import { spectra } from "./spectrum.js";

const WAVE_HEIGHT = 30;
const PHONE_HEIGHT = 20;
const TOP_HERTZ = 8000;
const RANGE_DB = 60;
const HEADROOM_DB = 3;
const F0_OCTAVES = 2; // the height of the picture, around the median
const COLOURS = palette([SCREEN, [13, 45, 58], [14, 96, 106], [66, 176, 166], [226, 250, 232]]);

/** In a blind test only the waveform is drawn, so that the ears decide. */
export function drawSound(canvas, sound, marks, blind) {
  const { pen, width, height } = prepare(canvas);
  if (!sound?.samples.length || !width) return;
  drawWave(pen, sound.samples, width, blind ? height : WAVE_HEIGHT);
  if (blind) return;
  const box = { top: WAVE_HEIGHT, width, height: height - WAVE_HEIGHT - PHONE_HEIGHT };
  const topHertz = Math.min(TOP_HERTZ, sound.rate / 2);
  drawSpectrogram(pen, box, sound, topHertz);
  if (marks) {
    drawPhones(pen, box, marks.phones, sound.seconds);
    drawF0(pen, box, marks.f0);
  }
  caption(pen, `${topHertz / 1000} kHz`, box.top + 8);
}

function drawWave(pen, samples, width, height) {
  const bars = Math.floor(width / 2);
  const peaks = new Float32Array(bars);
  for (let at = 0; at < samples.length; at++) {
    const bar = Math.floor((at * bars) / samples.length);
    peaks[bar] = Math.max(peaks[bar], Math.abs(samples[at]));
  }
  const scale = (height - 6) / Math.max(...peaks, 1e-4);
  pen.fillStyle = INK.wave;
  peaks.forEach((peak, bar) => {
    const length = Math.max(1, peak * scale);
    pen.fillRect(2 * bar, (height - length) / 2 + 1, 1.25, length);
  });
}

function drawSpectrogram(pen, box, sound, topHertz) {
  const columns = spectra(sound.samples, sound.rate, box.width);
  const rows = Math.floor((columns[0].length * topHertz) / (sound.rate / 2));
  // Not the very loudest moment, which would darken all the rest of a clip with one artifact.
  const peaks = columns.map((column) => Math.max(...column)).sort((a, b) => a - b);
  const white = Math.max(-20, peaks[Math.floor(0.9 * peaks.length)] + HEADROOM_DB);
  const shade = (column, row) => 1 + (columns[column][row] - white) / RANGE_DB;
  heatMap(pen, box, columns.length, rows, COLOURS, shade);
}

function drawPhones(pen, box, phones, seconds) {
  const bottom = box.top + box.height;
  let free = 0; // where the next label may start
  pen.textAlign = "center";
  for (const [phone, start, end] of phones) {
    const [left, right] = [start, end].map((time) => (time / seconds) * box.width);
    pen.fillStyle = INK.rule;
    if (start > 0) pen.fillRect(left, box.top, 0.6, box.height + PHONE_HEIGHT);
    pen.fillStyle = INK.text;
    const [middle, half] = [(left + right) / 2, pen.measureText(phone).width / 2];
    if (phone === "pau" || middle - half < free) continue;
    pen.fillText(phone, middle, bottom + PHONE_HEIGHT / 2);
    free = middle + half + 2;
  }
}

function drawF0(pen, box, f0) {
  const voiced = f0.filter(Boolean).sort((a, b) => a - b);
  const median = voiced[voiced.length >> 1];
  if (!median) return;
  const share = (hertz) => Math.min(1, Math.max(0, 0.5 + Math.log2(hertz / median) / F0_OCTAVES));
  pen.beginPath();
  f0.forEach((hertz, frame) => {
    if (!hertz) return;
    const point = [(frame / f0.length) * box.width, box.top + box.height * (1 - share(hertz))];
    if (f0[frame - 1]) pen.lineTo(...point);
    else pen.moveTo(...point);
  });
  pen.lineCap = "round";
  for (const [colour, thickness] of [[`rgb(${SCREEN.join(" ")} / 70%)`, 4], [INK.line, 2]]) {
    pen.strokeStyle = colour;
    pen.lineWidth = thickness;
    pen.stroke();
  }
  caption(pen, `Pitch about ${Math.round(median)} Hz`, box.top + 8, { x: 44, colour: INK.line });
}
