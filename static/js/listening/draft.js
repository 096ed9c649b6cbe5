// The trial in hand, kept in the browser so that a reload loses neither ratings nor an unsent answer.

export class Draft {
  /** With a null key, or with storage blocked, nothing is kept and the test still works. */
  constructor(key) {
    this.key = key && `voxjury ${key}`;
  }

  read(step) {
    const draft = this.attempt(() => JSON.parse(localStorage.getItem(this.key)));
    return draft?.step === step ? draft : null;
  }

  write(draft) {
    this.attempt(() => localStorage.setItem(this.key, JSON.stringify(draft)));
  }

  clear() {
    this.attempt(() => localStorage.removeItem(this.key));
  }

  attempt(action) {
    try {
      return this.key && action();
    } catch {
      return null;
    }
  }
}
