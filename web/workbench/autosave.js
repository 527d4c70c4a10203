// Saves drafts in a store. The tab keeps whatever is not saved yet, over a reload too.
import { causeOf, isReloading } from "../common/dom.js";
import { isRefusal } from "../common/refusal.js";
import { tabStorage } from "../common/storage.js";

const DELAY_MS = 700;
const RETRY_MS = 3000;

/**
 * `onChange` gets a sentence on the state of saving.
 * @param {DraftStore} store @param {(state: string) => void} onChange
 */
export function createAutosave(store, onChange) {
  const [key, { slotOf }] = [`unsaved/${store.key}`, store];
  /** Each by its slot. An unsaved draft's revision is the one that it was edited from. */
  const saved = new Map(store.stored.map((draft) => [slotOf(draft), draft]));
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
      const revision = await store.save(draft);
      saved.set(slotOf(draft), { ...draft, revision });
      const latest = unsaved.get(slotOf(draft));
      if (latest === draft) unsaved.delete(slotOf(draft));
      else if (latest) latest.revision = revision;
    } catch (error) {
      if (!isRefusal(error, 409)) throw error;
      for (const other of await store.list()) if (slotOf(other) === slotOf(draft)) conflicts.set(slotOf(other), other);
    }
  }

  async function saveAll() {
    failure = "";
    for (const draft of [...unsaved.values()].filter((one) => !conflicts.has(slotOf(one)))) {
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

  /** @param {string} slot */
  const get = (slot) => unsaved.get(slot) ?? saved.get(slot);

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
    /** Slots, that of the latest work first. */
    recent: [...[...unsaved.keys()].reverse(), ...saved.keys()],
    /** @param {Draft} draft */
    set(draft) {
      unsaved.set(slotOf(draft), { ...draft, revision: get(slotOf(draft))?.revision ?? 0 });
      saveIn(DELAY_MS);
      report();
    },
    /** Ends a conflict. @param {SavedDraft} other @param {boolean} keepsOwn */
    resolve(other, keepsOwn) {
      const own = unsaved.get(slotOf(other));
      saved.set(slotOf(other), other);
      conflicts.delete(slotOf(other));
      if (keepsOwn && own) own.revision = other.revision;
      else unsaved.delete(slotOf(other));
      flush();
    },
  };
}
