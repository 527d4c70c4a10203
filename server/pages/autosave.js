// Saves a player's drafts on the server. The tab keeps whatever is not saved yet, over a reload too.
import { api, isRefusal, isReloading } from "./api.js";
import { causeOf } from "./dom.js";
import { tabStorage } from "./session.js";

const DELAY_MS = 700;
const RETRY_MS = 3000;

/**
 * `onChange` gets a sentence on the state of saving.
 * @param {Account} player @param {SavedDraft[]} stored The latest first. @param {(state: string) => void} onChange
 */
export function createAutosave({ id, token }, stored, onChange) {
  const key = `unsaved/${id}`;
  /** Each by its architecture. An unsaved draft's revision is the one that it was edited from. */
  const saved = new Map(stored.map((draft) => [draft.arch, draft]));
  /** @type {Map<string, SavedDraft>} */
  const unsaved = new Map(JSON.parse(tabStorage.get(key) ?? "[]"));
  /** Where another tab or browser saved first. @type {Map<string, SavedDraft>} */
  const conflicts = new Map();
  let [timer, failure, saving] = [0, "", Promise.resolve()];
  let requests = 0;

  function report() {
    tabStorage.set(key, unsaved.size ? JSON.stringify([...unsaved]) : null);
    const cause = conflicts.size ? `your ${[...conflicts.keys()].join(", ")} draft was changed elsewhere` : failure;
    onChange(cause ? `✕ Not saved: ${cause}` : unsaved.size ? "Saving…" : "Saved");
  }

  /** @param {SavedDraft} draft */
  async function saveOne(draft) {
    try {
      /** @type {{revision: number}} */
      const { revision } = await api("me/drafts", { body: draft, token, keepalive: document.hidden });
      saved.set(draft.arch, { ...draft, revision });
      const latest = unsaved.get(draft.arch);
      if (latest === draft) unsaved.delete(draft.arch);
      else if (latest) latest.revision = revision;
    } catch (error) {
      if (!isRefusal(error, 409)) throw error;
      /** @type {{drafts: SavedDraft[]}} */
      const { drafts } = await api("me/drafts", { token });
      for (const other of drafts) if (other.arch === draft.arch) conflicts.set(other.arch, other);
    }
  }

  async function saveAll() {
    failure = "";
    for (const draft of [...unsaved.values()].filter(({ arch }) => !conflicts.has(arch))) {
      await saveOne(draft).catch((error) => {
        failure = causeOf(error);
        if (!isRefusal(error, 413, 422)) saveIn(RETRY_MS);
      });
    }
    requests--;
    report();
  }

  /** Resolves to whether everything is saved. */
  async function flush() {
    clearTimeout(timer);
    timer = 0;
    requests++;
    saving = saving.then(saveAll);
    await saving;
    return !unsaved.size;
  }

  /** @param {number} delay */
  function saveIn(delay) {
    timer ||= setTimeout(flush, delay);
  }

  /** @param {string} arch */
  const get = (arch) => unsaved.get(arch) ?? saved.get(arch);

  document.addEventListener("visibilitychange", () => document.hidden && unsaved.size && flush());
  addEventListener("beforeunload", (event) => {
    // Otherwise the flush on hiding saves it.
    if (unsaved.size && (failure || conflicts.size || requests) && !isReloading) event.preventDefault();
  });
  if (unsaved.size) saveIn(0);

  return {
    get,
    flush,
    conflicts,
    /** Architectures, that of the latest work first. */
    recent: [...[...unsaved.keys()].reverse(), ...saved.keys()],
    /** @param {Draft} draft */
    set(draft) {
      unsaved.set(draft.arch, { ...draft, revision: get(draft.arch)?.revision ?? 0 });
      saveIn(DELAY_MS);
      report();
    },
    /** Ends a conflict. @param {SavedDraft} other @param {boolean} keepsOwn */
    resolve(other, keepsOwn) {
      const own = unsaved.get(other.arch);
      saved.set(other.arch, other);
      conflicts.delete(other.arch);
      if (keepsOwn && own) own.revision = other.revision;
      else unsaved.delete(other.arch);
      flush();
    },
  };
}
