// What the editor holds: a draft for each architecture, or the text of a lesson, which is kept apart.
import { button, causeOf, download, field, make, refill, row } from "../common/dom.js";
import { isRefusal } from "../common/refusal.js";
import { createAutosave } from "./autosave.js";
import { browserStore, earlierDrafts, keepDraft } from "./browser-store.js";
import { createEditor } from "./editor.js";
import { highlighting } from "./language.js";

const RETRY_MS = 1000;

/** @param {Host} host @param {StatusLine} status @param {() => void} onChange It hears every change of the text. */
export function createDraft({ engine, guide, store, submissions = [], nameCharacters = 64 }, status, onChange) {
  const cards = new Map(guide.architectures.map((one) => [one.name, one]));
  const name = make("input", { id: "warrior-name", maxLength: nameCharacters, autocomplete: "off", oninput: save });
  const arch = make("select", { id: "arch", onchange: load }, [...cards.keys()].map((name) => make("option", {}, name)));
  const [size, saveState] = [make("span", { id: "size", className: "soft" }), make("span", { id: "saved", className: "soft" })];
  const [conflict, others] = [make("div", { id: "conflict", role: "alert" }), make("div", { className: "row" })];
  /** @type {Lesson | null} */
  let lesson = null;
  let [isChecking, isOutdated] = [false, false];

  /** @param {string} state */
  function showSaving(state) {
    Object.assign(saveState, { textContent: state, className: state.startsWith("✕") ? "bad" : "soft" });
    showConflict();
  }
  const drafts = createAutosave(store, showSaving);
  const lessonTexts = createAutosave(browserStore("lessons", (one) => `${one.arch} ${one.name}`), showSaving);
  const editor = createEditor(() => {
    save();
    check();
    onChange();
  }, async (line) => (await engine.explain(value(), line)).instructions);

  const autosave = () => (lesson ? lessonTexts : drafts);
  const slot = () => (lesson ? `${lesson.arch} ${lesson.id}` : arch.value);
  /** @returns {Draft} */
  const value = () => ({ name: lesson?.id ?? name.value, arch: lesson?.arch ?? arch.value, source: editor.text() });
  const starterOf = (/** @type {string} */ arch) => cards.get(arch)?.starter ?? "";
  /** @param {string} arch @returns {Draft | undefined} */
  const latestOf = (arch) => drafts.get(arch) ?? submissions.findLast((one) => one.arch === arch);

  function save() {
    autosave().set(value());
  }

  /** One request at a time, so that typing never queues them up. */
  async function check() {
    isOutdated = isChecking;
    if (isChecking) return;
    isChecking = true;
    try {
      const listing = await engine.assemble(value());
      if (!isOutdated) editor.show(listing);
      size.textContent = `${listing.size} of ${guide.rules.max_warrior_size} bytes`;
    } catch (error) {
      if (isRefusal(error, 413, 422)) {
        if (!isOutdated) editor.show({ messages: error.messages.length ? error.messages : [{ line: 0, column: 0, cause: error.message }] });
        size.textContent = "✕ does not assemble";
      } else {
        size.textContent = `${causeOf(error)}. Trying again…`;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        isOutdated = true;
      }
    }
    isChecking = false;
    if (isOutdated) check();
  }

  /** Keeps a text that is about to be replaced, unless it is kept elsewhere. Gives whether it did. @param {Draft | undefined} draft */
  function keep(draft) {
    const known = [...submissions, ...guide.examples].map((one) => one.source).concat(guide.lessons.map((one) => one.start));
    if (!draft?.source.trim() || draft.source === starterOf(draft.arch) || known.includes(draft.source)) return false;
    keepDraft(draft);
    return true;
  }

  function showConflict() {
    const other = autosave().conflicts.get(slot());
    if (!other) return conflict.replaceChildren();
    const choose = (/** @type {boolean} */ keepsOwn) => () => status.attempt("", async () => {
      const isKept = keep(keepsOwn ? other : value());
      autosave().resolve(other, keepsOwn);
      load();
      return isKept ? "The version that you did not choose is in the list, under Earlier drafts." : null;
    });
    refill(conflict, make("p", { className: "warned" }, "⚠ Another tab or browser has saved this version of the draft. Which do you keep?"),
      make("pre", { tabIndex: 0 }, other.source), row(button("Keep the other version", choose(false)), button("Keep the text below", choose(true))));
  }

  /** Lists what can be opened in place of the text. */
  function showOthers() {
    const own = value();
    /** @type {[group: string, label: string, draft: Draft][]} */
    const all = [
      ["Start again", "The starter", { ...own, source: lesson?.start ?? starterOf(own.arch) }],
      ...guide.examples.filter((one) => one.arch === own.arch).map((one) => /** @type {[string, string, Draft]} */ (["House warriors", one.name, { ...one, name: own.name }])),
      ...earlierDrafts().filter((one) => one.arch === own.arch).map((one) =>
        /** @type {[string, string, Draft]} */ (["Earlier drafts", `${one.name || "unnamed"}: ${one.source.trim().split("\n")[0].slice(0, 30)}`, one])),
    ];
    const list = make("select", { id: "others", ariaLabel: "Examples and earlier drafts" }, [...new Set(all.map(([group]) => group))].map((label) =>
      make("optgroup", { label }, all.map(([group, text], index) => group === label && make("option", { value: `${index}` }, text)))));
    const open = () => status.attempt("", async () => {
      const [, label, draft] = all[+list.value];
      return lesson ? replaceText(draft.source, `“${label}”`) : replaceWith({ ...draft, name: name.value }, `“${label}”`);
    });
    const saveFile = () => download(`${value().name || "warrior"}.${own.arch}.asm`, new Blob([editor.text()]));
    refill(others, list, button("Load", open), button("Download", saveFile), button("Explain line", editor.explainLine, { ariaKeyShortcuts: "F2" }));
  }

  function load() {
    const stored = lesson ? lessonTexts.get(slot()) : latestOf(arch.value);
    if (!lesson && stored) name.value = stored.name;
    const tag = value().arch;
    editor.load(stored?.source ?? lesson?.start ?? starterOf(tag), highlighting(tag, cards.get(tag)?.register_names ?? []));
    controls.hidden = lesson !== null;
    showConflict();
    showOthers();
    check();
    onChange();
  }

  /** Gives a sentence on what it did. @param {string} source @param {string} what */
  function replaceText(source, what) {
    const isKept = source !== editor.text() && keep(value());
    editor.replace(source);
    save();
    showOthers();
    editor.source.view.focus();
    editor.element.scrollIntoView({ block: "nearest" });
    return `${what} is in the editor.${isKept ? " Your text is in the list below it, under Earlier drafts." : ""}`;
  }

  /** Replaces the draft of its architecture. @param {Draft} draft @param {string} what */
  function replaceWith(draft, what) {
    if (!cards.has(draft.arch)) throw new Error(`this contest does not allow ${draft.arch}`);
    if (lesson || arch.value !== draft.arch) {
      [lesson, arch.value] = [null, draft.arch];
      load();
    }
    const done = replaceText(draft.source, what);
    name.value = draft.name;
    save();
    return done;
  }

  const controls = row(field("Warrior's name", name), field("Architecture", arch));
  const recent = [...drafts.recent, ...submissions.map((one) => one.arch).reverse()];
  arch.value = recent.find((name) => cards.has(name)) ?? arch.value;
  return {
    element: make("div", {}, controls, conflict, editor.element),
    others, name, editor, value, replaceWith, replaceText,
    facts: [size, saveState],
    flush: drafts.flush,
    lesson: () => lesson,
    /** Shows a lesson's text, or with null the draft. @param {Lesson | null} next */
    open(next) {
      lesson = next;
      load();
    },
  };
}
