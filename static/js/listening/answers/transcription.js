// What the listener heard. They may type while the clip plays.

export class Answer {
  constructor(form, deck, words) {
    Object.assign(this, { deck, words, fieldset: form.querySelector("#answer") });
    this.text = form.elements.value;
    this.nothing = form.elements.nothing;
    this.text.addEventListener("input", () => (this.nothing.checked = false));
    deck.addEventListener("play", () => {
      this.update();
      this.text.focus();
    });
  }

  show(entered) {
    this.text.value = entered?.value ?? "";
    this.nothing.checked = false;
  }

  update(closed = false) {
    this.fieldset.disabled = closed || !this.deck.record.plays[0];
    this.nothing.disabled = this.text.value.trim() !== "";
  }

  read() {
    return { value: this.text.value.trim() };
  }

  get complete() {
    return this.nothing.checked || this.text.value.trim() !== "";
  }

  hint(interrupted) {
    if (interrupted) return this.words["transcription.played"];
    return this.deck.record.plays[0] ? "" : this.words["transcription.once"];
  }
}
