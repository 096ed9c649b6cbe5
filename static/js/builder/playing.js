// The grid's play buttons. One clip plays at a time, and arrow keys move between cells.

const audio = new Audio();
let playing = null; // the id of the button, which may be drawn again while it plays

function mark(id) {
  document.getElementById(playing)?.setAttribute("aria-pressed", "false");
  playing = id;
  document.getElementById(playing)?.setAttribute("aria-pressed", "true");
}

function toggle(button) {
  const error = document.getElementById("play-error");
  error.textContent = "";
  audio.pause();
  if (playing === button.id) return mark(null);
  mark(button.id);
  audio.src = button.dataset.play;
  audio.play().catch((fault) => {
    if (fault.name === "AbortError") return; // another clip was chosen
    mark(null);
    error.textContent = "That clip could not be played. Reload the page and try again.";
  });
}

function neighbour(button, key) {
  const [across, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key] ?? [];
  if (across === undefined) return null;
  const { rows } = button.closest("table");
  let [row, column] = [button.closest("tr").rowIndex, button.closest("td").cellIndex];
  for (let cell; (cell = rows[(row += down)]?.cells[(column += across)]); ) {
    const found = cell.querySelector("[data-play]");
    if (found) return found;
  }
  return null;
}

// Only one button is a tab stop, so that the keyboard can get past a thousand cells.
export function keepOneTabStop(chosen = document.querySelector("[data-play]")) {
  for (const button of document.querySelectorAll("[data-play]")) button.tabIndex = button === chosen ? 0 : -1;
}

export function enablePlaying() {
  keepOneTabStop();
  audio.addEventListener("ended", () => mark(null));
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-play]");
    if (button) toggle(button);
  });
  document.addEventListener("keydown", (event) => {
    const next = event.target.dataset?.play && neighbour(event.target, event.key);
    if (!next) return;
    event.preventDefault();
    keepOneTabStop(next);
    next.focus();
  });
}
