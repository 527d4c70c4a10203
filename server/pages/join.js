// Picking a name, or coming back with a key.
import { api, card, field, form, kept, make, signedIn, statusLine } from "./common.js";

/** Resolves to the player, once there is one. */
export function join(main, contest) {
  return new Promise((resolve) => {
    const [joining, returning] = [statusLine(), statusLine()];
    const name = make("input", { id: "player-name", required: true, maxLength: contest.name_characters, autocomplete: "nickname" });
    const code = make("input", { id: "join-code", required: true, autocomplete: "off", autocapitalize: "none" });
    const key = make("input", { id: "key", type: "password", required: true, autocomplete: "off" });
    async function signIn(token) {
      kept.set("player", token);
      const player = await signedIn("player");
      if (!player?.name) throw new Error("this contest has no player with that key");
      resolve(player);
    }
    const create = async () => signIn((await api("players", { body: { name: name.value, code: code.value } })).token);
    const about = `Two programs in machine code take turns in one arena of ${contest.rules.arena_size} bytes, and each tries to
      make the other crash. Write one here, try it, and enter it. It is ranked against every other entry.`;
    main.replaceChildren(make("div", { className: "narrow" },
      card("Join the contest", make("p", {}, about),
        form(() => joining.attempt("Joining…", create), field("Your name", name), contest.needs_code && field("Join code", code),
          make("button", { className: "main" }, "Join")), joining.line),
      card("Joined in another browser?",
        form(() => returning.attempt("", () => signIn(key.value.trim())), field("Your key", key), make("button", {}, "Sign in")), returning.line)));
    name.focus();
  });
}
