// Who is signed in. The browser keeps each contest's keys apart, and all tabs share them.
import { api, isRefusal, reload } from "./api.js";
import { byId } from "./dom.js";

const OLD_PREFIX = "esilwars.";
let prefix = "";
let hasSignedOut = false;

/** A browser's storage may be turned off. Values then last as long as the page. @param {() => Storage} area */
function storage(area) {
  /** @type {Map<string, string | null>} */
  const fallback = new Map();
  /** @template T @param {(area: Storage) => T} use @param {() => T} otherwise */
  function attempt(use, otherwise) {
    try {
      return use(area());
    } catch {
      return otherwise();
    }
  }
  return {
    /** @param {string} key */
    get: (key, start = prefix) => fallback.get(start + key) ?? attempt((area) => area.getItem(start + key), () => null),
    /** @param {string} key @param {string | null} value */
    set(key, value, start = prefix) {
      if (hasSignedOut) return;
      const write = (/** @type {Storage} */ area) => (value === null ? area.removeItem(start + key) : area.setItem(start + key, value));
      attempt(write, () => void fallback.set(start + key, value));
    },
    clear() {
      for (const key of attempt(Object.keys, () => [])) if (key.startsWith(prefix)) area().removeItem(key);
    },
  };
}

export const browserStorage = storage(() => localStorage);
export const tabStorage = storage(() => sessionStorage);

function clearTab() {
  hasSignedOut = true;
  tabStorage.clear();
  byId("main").replaceChildren();
  reload();
}

/** Forgets both the player and the organiser. The other tabs follow. */
export function signOut() {
  browserStorage.clear();
  clearTab();
}

/** @param {string} token @returns {Promise<Account | null>} Null if the server refuses the token. */
export async function accountOf(token) {
  try {
    return { .../** @type {Me} */ (await api("me", { token })), token };
  } catch (error) {
    if (isRefusal(error, 401)) return null;
    throw error;
  }
}

/** @param {Role} role */
export async function signedIn(role) {
  const token = browserStorage.get(role);
  return token ? accountOf(token) : null;
}

/** Release 0.2.0 kept one key and its drafts for all contests. @param {Contest} contest */
async function migrateOldStorage({ architectures }) {
  const old = (/** @type {string} */ key) => browserStorage.get(key, OLD_PREFIX);
  const token = old("player");
  if (!token || browserStorage.get("player") || !(await accountOf(token))) return;
  const names = architectures.map(({ name }) => name).sort((a, b) => +(a === old("arch")) - +(b === old("arch")));
  for (const arch of names.filter((arch) => old(`draft.${arch}`) !== null)) {
    try {
      await api("me/drafts", { body: { arch, name: old("name") ?? "", source: old(`draft.${arch}`) }, token });
      browserStorage.set(`draft.${arch}`, null, OLD_PREFIX);
    } catch (error) {
      if (!isRefusal(error, 409, 413)) throw error;
    }
  }
  browserStorage.set("player", token);
  for (const key of ["player", "organiser", "name", "arch"]) browserStorage.set(key, null, OLD_PREFIX);
}

/** @param {Contest} contest */
export async function startSession(contest) {
  prefix = `esilwars/${contest.id}/`;
  await migrateOldStorage(contest);
  addEventListener("storage", ({ key, newValue }) => {
    if (key !== `${prefix}player` && key !== `${prefix}organiser`) return;
    if (newValue === null) clearTab();
    else if (key === `${prefix}player`) reload();
  });
  // The Back button could bring back a page of someone who has signed out since.
  addEventListener("pageshow", ({ persisted }) => persisted && reload());
  // This tab may have been closed, or on another site, when its player signed out.
  if (!browserStorage.get("player")) tabStorage.clear();
}
