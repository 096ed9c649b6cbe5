// One of a few buttons, none of them chosen to begin with.

export class Answer {
  constructor(form, deck) {
    this.deck = deck;
    this.fieldset = form.querySelector("#answer");
    this.options = [...this.fieldset.querySelectorAll("input")];
  }

  show(entered) {
    for (const option of this.options) option.checked = Number(option.value) === entered?.value;
  }

  update(closed = false) {
    this.fieldset.disabled = closed || !this.deck.allHeard;
  }

  read() {
    const chosen = this.options.find((option) => option.checked);
    return { value: chosen ? Number(chosen.value) : null };
  }

  get complete() {
    return this.options.some((option) => option.checked);
  }
}
