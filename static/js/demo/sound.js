/** Mono audio that grows as it arrives. It fires "change" for each piece, and at the end. */
export class Sound extends EventTarget {
  samples = new Float32Array(0);
  rate = 0;
  complete = false;
  gain = 1;
  #pieces = [];

  get seconds() {
    return this.rate ? this.samples.length / this.rate : 0;
  }

  get level() {
    const energy = this.samples.reduce((sum, sample) => sum + sample * sample, 0);
    return Math.sqrt(energy / this.samples.length);
  }

  /** `bytes` are 16-bit samples. */
  append(bytes, rate) {
    const whole = new Int16Array(bytes);
    const start = this.samples.length;
    const samples = new Float32Array(start + whole.length);
    samples.set(this.samples);
    for (let at = 0; at < whole.length; at++) samples[start + at] = whole[at] / 32768;
    Object.assign(this, { samples, rate });
    this.#pieces.push(bytes);
    this.dispatchEvent(new Event("change"));
  }

  finish() {
    this.complete = true;
    this.dispatchEvent(new Event("change"));
  }

  toWav() {
    const size = 2 * this.samples.length;
    const long = (...values) => new Uint32Array(values);
    const short = (...values) => new Uint16Array(values);
    const format = ["fmt ", long(16), short(1, 1), long(this.rate, 2 * this.rate), short(2, 16)];
    const header = ["RIFF", long(36 + size), "WAVE", ...format, "data", long(size)];
    return new Blob([...header, ...this.#pieces], { type: "audio/wav" });
  }
}
