// Plays a sample page's links in place, one at a time.
// Not a module, because browsers refuse those in a page that is opened from the disk.
"use strict";

const audio = new Audio();
const problem = document.getElementById("problem");
let current = null;

function show(link) {
  current?.removeAttribute("aria-current");
  current?.style.removeProperty("--played");
  current = link;
  current?.setAttribute("aria-current", "true");
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a.sample");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  problem.textContent = "";
  audio.pause();
  show(link === current ? null : link);
  if (!current) return;
  audio.src = link.href;
  audio.play().catch((error) => {
    if (error.name === "AbortError") return; // another sample was chosen first
    show(null);
    problem.textContent = "That sample could not be played.";
    problem.scrollIntoView({ block: "nearest" });
  });
});
audio.onended = () => show(null);
audio.ontimeupdate = () => current?.style.setProperty("--played", `${(100 * audio.currentTime) / audio.duration || 0}%`);
