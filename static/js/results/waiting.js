// While a [data-waiting] notice is shown, a worker is busy. Reload once it has finished.

const PAUSE_MS = 1500;

async function poll(notice) {
  try {
    const response = await fetch(location.href);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.querySelector("[data-waiting]");
    if (response.status < 500 && !fresh) return location.reload();
    if (fresh && fresh.textContent !== notice.textContent) notice.replaceChildren(...fresh.childNodes);
  } catch {
    // The server may be restarting; the next try will tell.
  }
  setTimeout(poll, PAUSE_MS, notice);
}

const notice = document.querySelector("[data-waiting]");
if (notice) setTimeout(poll, PAUSE_MS, notice);
