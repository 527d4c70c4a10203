// Requests to the server.
import { byId, reload } from "../common/dom.js";
import { isRefusal, Refusal } from "../common/refusal.js";
import { setServerTime } from "./time.js";

export const POLL_MS = 2000;
const POLL_TIMEOUT_MS = 15_000;

/** @typedef {{body?: object, method?: string, token?: string, keepalive?: boolean, signal?: AbortSignal}} Options */

const NO_ANSWER = "the server does not answer";

/** Whether asking again may help. @param {unknown} error */
export const isPassing = (error) => isRefusal(error, 429, 502, 503, 504) || (error instanceof Error && error.message === NO_ANSWER);

/** Throws a Refusal unless the request succeeds. @param {string} path @param {Options} options */
export async function send(path, { body, method = body ? "POST" : "GET", token, ...rest } = {}) {
  const headers = new Headers(body ? { "Content-Type": "application/json" } : {});
  if (token) headers.set("Authorization", `Bearer ${encodeURIComponent(token)}`);
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body), ...rest }).catch(() => {
    throw new Error(NO_ANSWER);
  });
  setServerTime(response.headers.get("Date"));
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  throw new Refusal(answer.error, response.status, answer.messages);
}

/** @template T @param {string} path @param {Options} [options] @returns {Promise<T>} */
export const api = async (path, options) => (await send(path, options)).json();

/**
 * Calls `show` with the answer now, and again whenever it changes. It stops at a 404, and reloads
 * the page if the token stops working. Gives a function that asks again at once.
 * @template T
 * @param {string} path @param {(answer: T) => unknown} show
 * @param {{token?: string, onGone?: (error: Refusal) => void}} options
 */
export function follow(path, show, { token, onGone } = {}) {
  let [last, timer, polls] = ["", 0, 0];
  async function poll() {
    const number = ++polls;
    clearTimeout(timer);
    try {
      if (!document.hidden || !last) {
        const text = await (await send(path, { token, signal: AbortSignal.timeout(POLL_TIMEOUT_MS) })).text();
        if (number !== polls) return;
        if (text !== last) await show(JSON.parse(text));
        last = text;
      }
      byId("offline").hidden = true;
    } catch (error) {
      if (onGone && isRefusal(error, 404)) return onGone(error);
      if (isRefusal(error, 401)) return reload();
      byId("offline").hidden = false;
    }
    if (number === polls) timer = setTimeout(poll, POLL_MS);
  }
  poll();
  return poll;
}
