// The banner that shows what has gone wrong. Its texts are on the element, by name.

const banner = document.getElementById("problem");
const retry = banner.querySelector("button");
const current = new Map();
const RETRIED = ["unsaved", "unreached", "unloaded"];

function draw() {
  const names = [...current.values()];
  const name = RETRIED.find((each) => names.includes(each)) ?? names[0];
  banner.hidden = !name;
  retry.hidden = !RETRIED.includes(name);
  const text = name ? banner.dataset[name] : "";
  const alert = banner.querySelector("[role=alert]");
  if (alert.textContent !== text) alert.textContent = text;
}

export function showProblem(name, owner = name) {
  current.set(owner, name);
  draw();
}

export function clearProblem(owner) {
  if (current.delete(owner)) draw();
}

/** Resolves after the delay, or sooner if the connection returns or the listener asks. */
export function pause(milliseconds) {
  return new Promise((resolve) => {
    const listeners = new AbortController();
    const wake = () => {
      listeners.abort();
      resolve();
    };
    setTimeout(wake, milliseconds);
    addEventListener("online", wake, { signal: listeners.signal });
    retry.addEventListener("click", wake, { signal: listeners.signal });
  });
}

addEventListener("beforeunload", (event) => {
  if ([...current.values()].includes("unsaved")) event.preventDefault();
});
