// Picking a name, or coming back with a key.
import { button, card, download, field, form, make, oneAtATime, row, statusLine } from "../common/dom.js";
import { browserStorage } from "../common/storage.js";
import { api } from "./api.js";

/** The projector's link and its QR code carry the join code after a #, which no request sends on. */
export const linkedCode = () => new URLSearchParams(location.hash.slice(1)).get("code");

/** Resolves to the player, once there is one. @param {HTMLElement} main @param {Contest} contest @returns {Promise<Account>} */
export function join(main, contest) {
  return new Promise((resolve) => {
    const [joining, returning] = [statusLine(), statusLine()];
    const name = make("input", { id: "player-name", required: true, maxLength: contest.name_characters, autocomplete: "off" });
    const code = make("input", { id: "join-code", required: true, autocomplete: "off", autocapitalize: "none", value: linkedCode() ?? "" });
    const key = make("input", { id: "key", type: "password", required: true, autocomplete: "off" });
    /** @param {string} token */
    async function signIn(token) {
      /** @type {Me} */
      const me = await api("me", { token });
      if (!me.name) throw new Error("this contest has no player with that key");
      browserStorage.set("player", token);
      resolve({ ...me, token });
    }
    const create = oneAtATime(() => joining.attempt("Joining…", async () => {
      /** @type {{token: string}} */
      const { token } = await api("players", { body: { name: name.value, code: code.value } });
      browserStorage.set("player", token);
      browserStorage.set("is-new", "yes");
      await signIn(token);
    }));
    const about = `Two programs in machine code take turns in one arena of ${contest.rules.arena_size} bytes, and each tries to
      make the other crash. Write one here, try it, and enter it. It is ranked against every other entry.`;
    const refused = browserStorage.get("player") &&
      make("p", { className: "warned" }, "⚠ The key in this browser no longer works. The organiser has replaced it, or banned its player.");
    main.replaceChildren(make("div", { className: "narrow" }, refused,
      card("Join the contest", make("p", {}, about),
        form(create, field("Your name", name), contest.needs_code && field("Join code", code),
          make("button", { className: "main" }, "Join")), joining.line),
      card("Joined before?",
        form(() => returning.attempt("", () => signIn(key.value.trim())), field("Your key", key), make("button", {}, "Sign in")),
        returning.line)));
    name.focus();
  });
}

/** Tells a new player to keep their key, until they say that they have. @param {Contest} contest @param {string} token */
export function keyReminder(contest, token) {
  const save = () => download("esilwars-key.txt", new Blob([`Your key for ${contest.title}, at ${location.origin}\n${token}\n`]));
  const dismiss = () => {
    browserStorage.set("is-new", null);
    reminder.remove();
  };
  const reminder = card("Keep your key",
    make("p", {}, "You need it in another browser, and after you sign out. Anyone who has it can play as you."),
    row(make("code", { className: "key" }, token), button("Save it as a file", save), button("I have kept it", dismiss)));
  reminder.id = "key-reminder";
  return browserStorage.get("is-new") && reminder;
}
