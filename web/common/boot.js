// Loads the page's script, and tries again until it arrives.
const RETRY_MS = 2000;

function load(attempt = 0) {
  const offline = /** @type {HTMLElement} */ (document.getElementById("offline"));
  // A browser remembers a failed import by its address.
  import(new URL(`main.js?${attempt}`, import.meta.url).href).catch(() => {
    offline.hidden = false;
    setTimeout(load, RETRY_MS, attempt + 1);
  });
}

load();
