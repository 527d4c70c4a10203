// Drafts, lessons and progress that the browser keeps. All tabs share them.
import { Refusal } from "../common/refusal.js";
import { browserStorage } from "../common/storage.js";

const NO_STORAGE = "the browser's storage is full or turned off, so download your draft";

/** @template T @param {string} key @returns {T[]} */
export const readList = (key) => JSON.parse(browserStorage.get(key) ?? "[]");

/** @param {string} key @param {(draft: Draft) => string} slotOf @returns {DraftStore} */
export function browserStore(key, slotOf) {
  const read = () => /** @type {SavedDraft[]} */ (readList(key));
  return {
    key,
    slotOf,
    stored: read(),
    list: async () => read(),
    async save(draft) {
      const old = read().find((one) => slotOf(one) === slotOf(draft));
      if (old && old.revision !== draft.revision) throw new Refusal("it was changed elsewhere", 409);
      const [revision, others] = [draft.revision + 1, read().filter((one) => slotOf(one) !== slotOf(draft))];
      if (!browserStorage.set(key, JSON.stringify([{ ...draft, revision }, ...others]))) throw new Error(NO_STORAGE);
      return revision;
    },
  };
}

/** Texts that something else has replaced, the latest first. @returns {Draft[]} */
export const earlierDrafts = () => readList("earlier");

/** Throws if it cannot be kept. @param {Draft} draft */
export function keepDraft({ name, arch, source }) {
  const others = earlierDrafts().filter((one) => one.source !== source || one.arch !== arch);
  if (!browserStorage.set("earlier", JSON.stringify([{ name, arch, source }, ...others]))) throw new Error(NO_STORAGE);
}
