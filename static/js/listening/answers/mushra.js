// A slider for each version. None has a value until the listener has heard its clip and set one.

const SHORTEST_LOOP_SECONDS = 0.5; // ITU-R BS.1534

/** A tap on the hidden thumb, or on an iPhone anywhere on the track, may change no value by itself. */
function rateAt(slider, x) {
  const thumb = 1.5 * parseFloat(getComputedStyle(document.documentElement).fontSize);
  slider.value = (100 * (x - thumb / 2)) / (slider.clientWidth - thumb);
  slider.dispatchEvent(new Event("input", { bubbles: true }));
}

export class Answer {
  constructor(form, deck, words) {
    Object.assign(this, { deck, words, scores: [] });
    this.bands = [...form.querySelectorAll("#bands span")].map((band) => band.textContent);
    this.versions = [...form.querySelectorAll(".version")].map((row, index) => {
      const slider = row.querySelector("input");
      const { slot, key } = row.querySelector(".player").dataset;
      slider.setAttribute("aria-label", words["mushra.rating"].replace("{label}", key));
      slider.addEventListener("pointerup", (event) => {
        if (!slider.disabled && !event.button && this.scores[index] === null) rateAt(slider, event.offsetX);
      });
      slider.addEventListener("input", () => (this.scores[index] = Number(slider.value)));
      return { slider, slot: Number(slot), score: row.querySelector(".score") };
    });

    this.looping = form.querySelector("#loop");
    this.region = form.querySelector("#region");
    this.ends = [...this.region.querySelectorAll("input")];
    for (const control of [this.looping, ...this.ends]) {
      control.addEventListener("change", () => this.setLoop());
    }
  }

  show(entered) {
    this.scores = entered?.value ?? this.versions.map(() => null);
    this.versions.forEach(({ slider }, index) => (slider.value = this.scores[index] ?? 50));
    [this.ends[0].value, this.ends[1].value] = [0, 100];
    this.setLoop();
  }

  setLoop() {
    const shortest = Math.min(...this.deck.buffers.map((buffer) => buffer.duration));
    const least = Math.min(1, SHORTEST_LOOP_SECONDS / shortest);
    const start = Math.min(this.ends[0].value / 100, 1 - least);
    const end = Math.max(this.ends[1].value / 100, start + least);
    [this.ends[0].value, this.ends[1].value] = [100 * start, 100 * end];
    this.region.hidden = !this.looping.checked;
    this.deck.loop = this.looping.checked ? [start, end] : null;
    const { playing } = this.deck;
    if (playing) this.deck.play(playing.slot, playing.playback.position);
  }

  update(closed = false) {
    this.versions.forEach(({ slider, slot, score }, index) => {
      const value = this.scores[index];
      const band = this.bands[Math.min(this.bands.length - 1, Math.floor((value * this.bands.length) / 100))];
      slider.disabled = closed || !this.deck.heard(slot);
      slider.classList.toggle("unrated", value === null);
      slider.setAttribute("aria-valuetext", value === null ? this.words["mushra.unrated"] : `${value}, ${band}`);
      score.textContent = value ?? "–";
    });
  }

  read() {
    return { value: this.scores };
  }

  get complete() {
    return !this.scores.includes(null);
  }

  hint() {
    return this.words["mushra.incomplete"];
  }
}
