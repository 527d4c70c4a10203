// A text area with each line's bytes, cost and messages beside it.
import { button, make } from "./dom.js";

const LEAST_LINES = 14;
const SHOWN_DIGITS = 12;

/** @param {() => void} oninput */
export function createEditor(oninput) {
  const text = make("textarea", { id: "source", wrap: "off", spellcheck: false, autocapitalize: "off", autocomplete: "off", ariaLabel: "Source" });
  const gutter = make("div", { className: "gutter" });
  const list = make("ul", { id: "messages", ariaLive: "polite" });
  const heading = make("div", { className: "gutter-heading" }, cells("", "bytes", "cost"));
  /** @type {Listing} */
  let shown = { lines: [], messages: [] };

  /** @param {Child} number @param {string} bytes @param {Child} cost */
  function cells(number, bytes, cost) {
    return [make("span", {}, number), make("span", { className: "bytes" }, bytes), make("span", {}, cost)];
  }

  /** @param {number} number */
  function row(number) {
    const message = shown.messages.find((one) => one.line === number);
    const statements = shown.lines.filter((one) => one.line === number);
    const bytes = statements.map((one) => one.bytes).join("");
    const costs = statements.map((one) => one.cost).filter((cost) => cost !== null);
    const short = bytes.length > SHOWN_DIGITS ? `${bytes.slice(0, SHOWN_DIGITS - 2)}…` : bytes;
    if (message && !message.warning) return make("div", { className: "bad", title: message.cause }, cells(number, "✕ error", ""));
    const cost = costs.length ? costs.reduce((a, b) => a + b) : "";
    return make("div", { className: message ? "warned" : "", title: message?.cause ?? bytes }, cells(message ? `⚠${number}` : number, short, cost));
  }

  /** @param {Message} message */
  function goTo({ line, column }) {
    const before = text.value.split("\n").slice(0, line - 1);
    const at = before.reduce((sum, earlier) => sum + earlier.length + 1, column - 1);
    text.focus();
    text.setSelectionRange(at, at);
  }

  /** @param {Message} message */
  function describe(message) {
    const { line, cause, help, warning } = message;
    const place = line > 0 && button(`Line ${line}`, () => goTo(message), { className: "link" });
    return make("li", { className: warning ? "warned" : "bad" }, warning ? "⚠ Warning: " : "✕ Error: ", place, ` ${cause}`, help ? ` (${help})` : "");
  }

  function drawGutter() {
    const count = text.value.split("\n").length;
    text.rows = Math.max(LEAST_LINES, count + 1);
    gutter.replaceChildren(...Array.from({ length: count }, (_, index) => row(index + 1)));
  }

  text.addEventListener("input", () => {
    drawGutter();
    oninput();
  });
  return {
    element: make("div", {}, heading, make("div", { className: "editor" }, gutter, text), list),
    text,
    /** @param {Partial<Listing>} listing */
    show({ lines = [], messages = [] }) {
      shown = { lines, messages };
      drawGutter();
      list.replaceChildren(...messages.map(describe));
    },
  };
}
