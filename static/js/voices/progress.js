// Keeps the progress bars current, and reloads the page when a job starts or ends.

const INTERVAL_MS = 1500;
const jobs = document.getElementById("jobs");

async function refresh() {
  const response = await fetch(jobs.dataset.url);
  if (!response.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.getElementById("jobs")?.dataset.states !== jobs.dataset.states) {
    location.reload();
    return;
  }
  // Only these parts are replaced, so that a focused button stays focused.
  for (const part of page.querySelectorAll("[data-live]")) {
    document.getElementById(part.id)?.replaceWith(part);
  }
}

while (jobs.dataset.unfinished !== "0") {
  await new Promise((resolve) => setTimeout(resolve, INTERVAL_MS));
  await refresh().catch(() => {}); // The server may be restarting; the next turn tries again.
}
