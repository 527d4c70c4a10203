// Work that may take long: it shows progress, and can be cancelled.
import { button, causeOf, make, statusLine } from "../common/dom.js";

/** Quicker work shows no progress bar. */
const PATIENCE_MS = 200;

export function createTasks() {
  const status = statusLine();
  const progress = make("progress", { ariaLabel: "Progress" });
  /** @type {AbortController | null} */
  let running = null;
  const cancel = button("Cancel", () => running?.abort());
  const controls = make("span", { className: "task", hidden: true }, progress, cancel);

  /** It cancels any task that is running. @param {string} waiting @param {(watch: Watch) => Promise<unknown>} action It may give a sentence to show. */
  async function run(waiting, action) {
    running?.abort();
    const own = new AbortController();
    running = own;
    status.say(waiting);
    progress.removeAttribute("value");
    const timer = setTimeout(() => running === own && controls.removeAttribute("hidden"), PATIENCE_MS);
    /** @type {[string, string]} */
    let outcome;
    try {
      const done = await action({ signal: own.signal, onProgress: (value, max) => Object.assign(progress, { max, value }) });
      outcome = [typeof done === "string" ? done : "", ""];
    } catch (error) {
      outcome = own.signal.aborted ? ["Cancelled.", ""] : [`✕ ${causeOf(error)}`, "bad"];
    }
    clearTimeout(timer);
    if (running !== own) return;
    [running, controls.hidden] = [null, true];
    status.say(...outcome);
  }
  return { status, controls, run };
}
