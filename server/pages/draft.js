// The controls of the draft. A player has one draft for each architecture.
import { api, isRefusal } from "./api.js";
import { createAutosave } from "./autosave.js";
import { button, causeOf, field, make, refill, row } from "./dom.js";
import { createEditor } from "./editor.js";

const TYPING_PAUSE_MS = 300;

/**
 * @param {Contest} contest @param {Account} player @param {SavedDraft[]} stored
 * @param {Submission[]} submissions The oldest first. The caller keeps it up to date.
 */
export function createDraft(contest, player, stored, submissions) {
  const starters = new Map(contest.architectures.map(({ name, starter }) => [name, starter]));
  const name = make("input", { id: "warrior-name", maxLength: contest.name_characters, autocomplete: "off", oninput: save });
  const arch = make("select", { id: "arch", onchange: load }, [...starters.keys()].map((name) => make("option", {}, name)));
  const [size, saveState] = [make("span", { id: "size", className: "soft" }), make("span", { id: "saved", className: "soft" })];
  const conflict = make("div", { id: "conflict", role: "alert" });
  const value = () => ({ name: name.value, arch: arch.value, source: editor.text.value });
  let [timer, checks] = [0, 0];

  const autosave = createAutosave(player, stored, (state) => {
    Object.assign(saveState, { textContent: state, className: state.startsWith("✕") ? "bad" : "soft" });
    showConflict();
  });
  const editor = createEditor(() => {
    save();
    checkIn(TYPING_PAUSE_MS);
  });

  function save() {
    autosave.set(value());
  }

  /** @param {number} delay */
  function checkIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(check, delay, ++checks);
  }

  /** @param {number} number */
  async function check(number) {
    try {
      /** @type {Listing & {size: number}} */
      const listing = await api("assemble", { body: value(), token: player.token });
      if (number !== checks) return;
      editor.show(listing);
      size.textContent = `${listing.size} of ${contest.rules.max_warrior_size} bytes`;
    } catch (error) {
      if (number !== checks) return;
      if (!isRefusal(error, 413, 422)) {
        size.textContent = causeOf(error);
        return checkIn(2000);
      }
      editor.show({ messages: error.messages.length ? error.messages : [{ line: 0, column: 0, cause: error.message }] });
      size.textContent = "✕ does not assemble";
    }
  }

  function showConflict() {
    const other = autosave.conflicts.get(arch.value);
    if (!other) return conflict.replaceChildren();
    const choose = (/** @type {boolean} */ keepsOwn) => () => {
      autosave.resolve(other, keepsOwn);
      load();
    };
    refill(conflict, make("p", { className: "warned" }, "⚠ Another tab or browser has saved this version of the draft. Which do you keep?"),
      make("pre", { tabIndex: 0 }, other.source), row(button("Keep the other version", choose(false)), button("Keep the text below", choose(true))));
  }

  /** @param {string} arch */
  const latestOf = (arch) => autosave.get(arch) ?? submissions.findLast((one) => one.arch === arch);

  /** @param {Draft} draft */
  function show(draft) {
    [name.value, arch.value, editor.text.value] = [draft.name, draft.arch, draft.source];
    editor.show({});
    showConflict();
    checkIn(0);
  }

  function load() {
    show(latestOf(arch.value) ?? { ...value(), source: starters.get(arch.value) ?? "" });
  }

  /** It asks first if the text that it replaces is kept nowhere else. @param {Draft} draft @param {string} what */
  function replaceWith(draft, what) {
    if (!starters.has(draft.arch)) throw new Error(`this contest no longer allows ${draft.arch}`);
    const old = latestOf(draft.arch)?.source;
    const isKept = !old || old === starters.get(draft.arch) || submissions.some(({ source }) => source === old);
    if (!isKept && !confirm(`Replace your ${draft.arch} draft with ${what}? You have not submitted that draft.`)) return;
    show(draft);
    save();
    editor.text.focus();
  }

  const recent = [...autosave.recent, ...submissions.map((one) => one.arch).reverse()];
  arch.value = recent.find((name) => starters.has(name)) ?? arch.value;
  load();
  const reset = button("Starter", () => replaceWith({ ...value(), source: starters.get(arch.value) ?? "" }, "the starter"));
  const element = make("div", {}, row(field("Warrior's name", name), field("Architecture", arch), reset), conflict, editor.element);
  return { element, name, text: editor.text, facts: [size, saveState], value, replaceWith, flush: autosave.flush };
}
