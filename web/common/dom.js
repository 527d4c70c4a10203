// Building elements. Users' text reaches the page as text nodes only.

/** @type {(children: Child[]) => (Node | string)[]} */
const nodes = (children) => children.flatMap((child) => {
  if (Array.isArray(child)) return nodes(child);
  return typeof child === "number" ? `${child}` : child || [];
});

/**
 * An element. Children that are null or false are left out.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Partial<HTMLElementTagNameMap[K]>} properties @param {Child[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...nodes(children));
  return element;
}

/** An element of index.html. @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(label: string, onclick: () => void, properties?: Partial<HTMLButtonElement>) => HTMLButtonElement} */
export const button = (label, onclick, properties) => make("button", { type: "button", onclick, ...properties }, label);
/** @param {string} label @param {HTMLElement} input */
export const field = (label, input) => make("label", {}, make("span", {}, label), input);
/** @param {string} text */
export const named = (text) => make("bdi", {}, text);
/** @param {Child[]} children */
export const soft = (...children) => make("p", { className: "soft" }, children);
/** @param {Child[]} children */
export const row = (...children) => make("div", { className: "row" }, children);
/** @param {Child} title @param {Child[]} children */
export const card = (title, ...children) => make("section", { className: "card" }, make("h2", {}, title), children);

/** @param {() => void} action @param {Child[]} children */
export function form(action, ...children) {
  const element = make("form", {}, children);
  element.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return element;
}

/** @param {string} className @param {string[]} headings @param {Child[][]} rows */
export function table(className, headings, rows) {
  const head = make("tr", {}, headings.map((heading) => make("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => make("tr", {}, cells.map((cell) => make("td", {}, cell))));
  return make("table", { className }, make("thead", {}, head), make("tbody", {}, body));
}

/** A figure, with a bar as long as its share of `most`. @param {string} text @param {number} value @param {number} most */
export function bar(text, value, most) {
  const fill = make("i");
  fill.style.width = `${most > 0 ? (100 * value) / most : 0}%`;
  return make("span", { className: "figure" }, text, make("span", { className: "bar" }, fill));
}

/**
 * Replaces the content, and keeps the keyboard on the link or button that it was on.
 * @param {HTMLElement} element @param {Child[]} children
 */
export function refill(element, ...children) {
  /** @param {Element} control */
  const identity = (control) => control.getAttribute("href") ?? control.ariaLabel ?? control.textContent;
  const active = document.activeElement;
  const focused = active && element.contains(active) && identity(active);
  element.replaceChildren(...nodes(children));
  if (!focused) return;
  const controls = /** @type {HTMLElement[]} */ ([...element.querySelectorAll("a, button")]);
  controls.find((control) => identity(control) === focused)?.focus({ preventScroll: true });
}

/** @param {unknown} error */
export const causeOf = (error) => (error instanceof Error ? error.message : `${error}`).split("\n")[0];

/** A line that tells how an action went, to screen readers too. */
export function statusLine() {
  const line = make("p", { className: "status", role: "status" });
  /** @param {string} text */
  const say = (text, kind = "") => Object.assign(line, { textContent: text, className: `status ${kind}` });
  /** @param {string} waiting @param {() => Promise<unknown>} action It may give a sentence to show. */
  async function attempt(waiting, action) {
    say(waiting);
    try {
      const done = await action();
      say(typeof done === "string" ? `✓ ${done}` : "", "good");
    } catch (error) {
      say(`✕ ${causeOf(error)}`, "bad");
    }
  }
  return { line, say, attempt };
}

/**
 * The action, made to ignore calls while it runs, such as the second of a double click.
 * @template {unknown[]} A @param {(...values: A) => Promise<unknown>} action @returns {(...values: A) => Promise<void>}
 */
export function oneAtATime(action) {
  let isRunning = false;
  return async (...values) => {
    if (isRunning) return;
    isRunning = true;
    await action(...values).finally(() => {
      isRunning = false;
    });
  };
}

/** @param {string} name @param {Blob} content */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const wantsMotion = () => !matchMedia("(prefers-reduced-motion: reduce)").matches;

/** Text in which backticks mark code. @param {string} text */
export const prose = (text) => text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

/** Set before the page reloads itself, which loses nothing and so needs no warning. */
export let isReloading = false;

export function reload() {
  isReloading = true;
  location.reload();
}
