// Follows the workers, and draws the parts of the page that they change again.

import { keepOneTabStop } from "./playing.js";

const POLL_MS = 700;
const REDRAW_MS = 5000;

async function get(url) {
  const response = await fetch(url);
  if (response.redirected || response.status === 404) location.reload(); // signed out, or the study is gone
  if (!response.ok || response.redirected) throw new Error(`${url}: ${response.status}`);
  return response;
}

async function redraw() {
  const fresh = new DOMParser().parseFromString(await (await get(location.href)).text(), "text/html");
  const status = (page) => page.querySelector("[data-status]").dataset.status;
  if (status(fresh) !== status(document)) return location.reload();
  const focused = document.activeElement?.id;
  const { scrollTop = 0, scrollLeft = 0 } = document.getElementById("clips") ?? {};
  for (const region of document.querySelectorAll("[data-live]")) {
    region.replaceChildren(...fresh.getElementById(region.id).childNodes);
  }
  document.getElementById("clips")?.scrollTo(scrollLeft, scrollTop);
  keepOneTabStop();
  document.getElementById(focused)?.focus({ preventScroll: true });
}

function show(panel, { stage, done, total, workers }) {
  if (total) Object.assign(panel.querySelector("progress"), { max: total, value: done });
  const count = total ? `: ${done.toLocaleString("en")} of ${total.toLocaleString("en")}` : "";
  panel.querySelector("[data-progress-text]").textContent = stage + count;
  panel.querySelector("[data-no-worker]").hidden = workers;
}

export async function followProgress() {
  let drawn = { at: Date.now(), done: -1 };
  for (let panel; (panel = document.querySelector("[data-progress]")); ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      const state = await (await get(panel.dataset.progress)).json();
      const stale = state.done !== drawn.done && Date.now() - drawn.at > REDRAW_MS;
      if (state.stage) show(panel, state);
      if (state.stage === panel.dataset.stage && !stale) continue;
      await redraw();
      drawn = { at: Date.now(), done: state.done };
      document.getElementById("announcer").textContent = document.getElementById("launch").textContent;
    } catch {
      panel.querySelector("[data-progress-text]").textContent = "The server is not answering. Still trying…";
    }
  }
}
