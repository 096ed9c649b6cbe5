// Playback of whole, decoded clips. All fades are scheduled on the browser's audio thread.

import { insist } from "./network.js";

const FADE = 0.005; // ITU-R BS.1534 fades out for 5 ms, then in for 5 ms, with no cross-fade.
const LEAD = 0.03; // Anything scheduled sooner might be late, and click.
const WAKING = 0.25; // Bluetooth headphones swallow the start of the first sound.

// Without this, an iPhone's silent switch mutes Web Audio.
if (navigator.audioSession) navigator.audioSession.type = "playback";

const context = new AudioContext();
let awakeAt = null;
let sounding = null;

/** Call this in a click or key handler: browsers start audio only from a gesture. */
export function wake() {
  if (context.state !== "running") context.resume();
  if (awakeAt !== null) return;
  awakeAt = context.currentTime + WAKING;
  // A level far below hearing keeps the output from going to sleep between clips.
  const trickle = new ConstantSourceNode(context, { offset: 1e-6 });
  trickle.connect(context.destination);
  trickle.start();
}

// A phone call suspends the audio, and only another gesture can bring it back.
for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => awakeAt === null || wake());

export function loadClip(url) {
  const read = async (response) => context.decodeAudioData(await response.arrayBuffer());
  return insist(url, { problem: "unloaded", read, timeout: 120000 });
}

/** One play of a clip. Starting one stops the one before. */
export class Playback {
  /** `loop` is null or [start, end] in seconds. `onEnd(finished)` is called exactly once. */
  constructor(buffer, { from = 0, loop = null, onEnd }) {
    wake();
    sounding?.stop();
    sounding = this;
    Object.assign(this, { buffer, loop, onEnd, over: false, sources: new Set() });
    this.end = loop ? loop[1] : buffer.duration;
    const start = loop ? loop[0] : 0;
    this.from = from >= start && from < this.end - 4 * FADE ? from : start;
    this.output = new GainNode(context);
    this.output.connect(context.destination);
    this.startsAt = Math.max(context.currentTime + LEAD + FADE, awakeAt);
    this.scheduledUntil = this.startsAt;
    this.schedule(this.from);
    if (loop) this.schedule(start);
  }

  /** Seconds of sound so far. */
  get elapsed() {
    const elapsed = Math.max(0, context.currentTime - this.startsAt);
    return this.loop ? elapsed : Math.min(elapsed, this.end - this.from);
  }

  /** Seconds into the clip. */
  get position() {
    const position = this.from + this.elapsed;
    if (!this.loop || position < this.end) return position;
    return this.loop[0] + ((position - this.end) % (this.end - this.loop[0]));
  }

  /** Where the listener's ears are, which on wireless headphones is well behind. */
  get audiblePosition() {
    return Math.max(this.from, this.position - (context.outputLatency || 0));
  }

  schedule(from) {
    const at = Math.max(this.scheduledUntil, context.currentTime + LEAD / 2);
    const length = this.end - from;
    const fade = Math.min(FADE, length / 2);
    const envelope = new GainNode(context, { gain: 0 });
    envelope.gain.setValueAtTime(0, at).linearRampToValueAtTime(1, at + fade);
    envelope.gain.setValueAtTime(1, at + length - fade).linearRampToValueAtTime(0, at + length);
    const source = new AudioBufferSourceNode(context, { buffer: this.buffer });
    source.connect(envelope).connect(this.output);
    source.onended = () => {
      this.sources.delete(source);
      if (this.over) return;
      if (this.loop) this.schedule(this.loop[0]);
      else this.finish(true);
    };
    source.start(at, from, length);
    this.sources.add(source);
    this.scheduledUntil = at + length;
  }

  stop() {
    if (this.over) return;
    const at = context.currentTime + LEAD;
    this.output.gain.setValueAtTime(1, at).linearRampToValueAtTime(0, at + FADE);
    for (const source of this.sources) source.stop(at + FADE);
    this.finish(false);
  }

  finish(finished) {
    this.over = true;
    if (sounding === this) sounding = null;
    this.onEnd(finished);
  }
}
