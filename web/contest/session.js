// Who is signed in. The browser keeps each contest's keys apart, and all tabs share them.
import { byId, reload } from "../common/dom.js";
import { isRefusal } from "../common/refusal.js";
import { browserStorage, closeStorage, openStorage, tabStorage } from "../common/storage.js";
import { api } from "./api.js";

const OLD_PREFIX = "esilwars.";

function clearTab() {
  closeStorage();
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
  const prefix = openStorage(contest.id);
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
