// What all pages use. Users' text reaches the page as text nodes only.

const POLL_MS = 2000;

/** An element. Properties with a dash in their name are attributes; null and false children are left out. */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.flat().filter((child) => child !== null && child !== false));
  return element;
}

export const button = (label, onclick, className = "") => make("button", { type: "button", onclick, className }, label);
export const field = (label, input) => make("label", {}, make("span", {}, label), input);
export const named = (text) => make("bdi", {}, text);
export const warriorLink = ({ id, name }) => make("a", { href: `/warriors/${id}` }, named(name));
export const card = (title, ...children) => make("section", { className: "card" }, make("h2", {}, title), ...children);

export function form(action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return make("form", { onsubmit }, ...children);
}

export function table(className, headings, rows) {
  const head = make("tr", {}, headings.map((heading) => make("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => make("tr", {}, cells.map((cell) => make("td", {}, cell))));
  return make("table", { className }, make("thead", {}, head), make("tbody", {}, body));
}

/** A figure, with a bar as long as its share of `most`. */
export function bar(text, value, most) {
  const fill = make("i");
  fill.style.width = `${most > 0 ? (100 * value) / most : 0}%`;
  return make("span", { className: "figure" }, text, make("span", { className: "bar" }, fill));
}

/** Replaces the content, and keeps the keyboard on the link or button that it was on. */
export function refill(element, ...children) {
  const identity = (control) => control.href ?? control.ariaLabel;
  const focused = element.contains(document.activeElement) && identity(document.activeElement);
  element.replaceChildren(...children.filter(Boolean));
  if (focused) [...element.querySelectorAll("a, button")].find((control) => identity(control) === focused)?.focus({ preventScroll: true });
}

/** A line that tells how an action went, to screen readers too. */
export function statusLine() {
  const line = make("p", { className: "status", role: "status" });
  const say = (text, kind = "") => Object.assign(line, { textContent: text, className: `status ${kind}` });
  async function attempt(waiting, action) {
    say(waiting);
    try {
      const done = await action();
      say(done ? `✓ ${done}` : "", "good");
    } catch (error) {
      say(`✕ ${error.message.split("\n")[0]}`, "bad");
    }
  }
  return { line, say, attempt };
}

/** This browser's storage, which may be turned off. */
export const kept = {
  fallback: new Map(),
  get(key) {
    try {
      return this.fallback.get(key) ?? localStorage.getItem(`esilwars.${key}`);
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      if (value === null) localStorage.removeItem(`esilwars.${key}`);
      else localStorage.setItem(`esilwars.${key}`, value);
    } catch {
      this.fallback.set(key, value);
    }
  },
};

/** Throws an error with the answer's `status` and the assembler's `messages`. */
export async function api(path, { body, method = body ? "POST" : "GET", token } = {}) {
  const headers = token ? { Authorization: `Bearer ${encodeURIComponent(token)}` } : {};
  if (body) headers["Content-Type"] = "application/json";
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error("the server does not answer");
  });
  const answer = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (response.ok) return answer;
  throw Object.assign(new Error(answer.error), { status: response.status, messages: answer.messages });
}

/** Who the kept `player` or `organiser` token is, with that token; null if the server does not know it. */
export async function signedIn(role) {
  const token = kept.get(role);
  try {
    return token && { ...(await api("me", { token })), token };
  } catch (error) {
    if (error.status === 401) return null;
    throw error;
  }
}

/** Calls `show` with the answer now, and again whenever it changes. It stops at a 404. */
export function follow(path, show, { token, onGone = () => {} } = {}) {
  let last;
  async function poll() {
    try {
      if (!document.hidden || !last) {
        const answer = await api(path, { token });
        const text = JSON.stringify(answer);
        if (text !== last) show(answer);
        last = text;
      }
      document.getElementById("offline").hidden = true;
    } catch (error) {
      if (error.status === 404) return onGone(error);
      // The organiser's secret ends with the server's run.
      if (error.status === 401) return location.reload();
      document.getElementById("offline").hidden = false;
    }
    setTimeout(poll, POLL_MS);
  }
  poll();
}

export const wantsMotion = () => !matchMedia("(prefers-reduced-motion: reduce)").matches;
