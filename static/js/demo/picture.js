// A clip's picture: waveform, spectrogram with F0, and phones.

import { INK, SCREEN, caption, heatMap, palette, prepare } from "./canvas.js";
import { spectra } from "./spectrum.js";

const WAVE_HEIGHT = 30;
const PHONE_HEIGHT = 20;
const TOP_HERTZ = 8000;
const RANGE_DB = 62;
const F0_RANGE = [40, 640];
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
  const loudest = Math.max(-20, ...columns.map((column) => Math.max(...column)));
  const shade = (column, row) => 1 + (columns[column][row] - loudest) / RANGE_DB;
  heatMap(pen, box, columns.length, rows, COLOURS, shade);
}

function drawPhones(pen, box, phones, seconds) {
  const bottom = box.top + box.height;
  pen.textAlign = "center";
  for (const [phone, start, end] of phones) {
    const [left, right] = [start, end].map((time) => (time / seconds) * box.width);
    pen.fillStyle = INK.rule;
    if (start > 0) pen.fillRect(left, box.top, 0.6, box.height + PHONE_HEIGHT);
    pen.fillStyle = INK.text;
    if (phone !== "pau" && pen.measureText(phone).width < right - left + 3) {
      pen.fillText(phone, (left + right) / 2, bottom + PHONE_HEIGHT / 2, right - left);
    }
  }
}

function drawF0(pen, box, f0) {
  const [low, high] = F0_RANGE;
  const share = (hertz) => Math.min(1, Math.max(0, Math.log(hertz / low) / Math.log(high / low)));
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
  const voiced = f0.filter(Boolean).sort((a, b) => a - b);
  const median = voiced[voiced.length >> 1];
  if (median) caption(pen, `${Math.round(median)} Hz`, box.top + box.height * (1 - share(median)), INK.line);
}
