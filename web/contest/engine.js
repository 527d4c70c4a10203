// The workbench's questions and drafts, sent to the server.
import { api } from "./api.js";

/** @param {string} token @returns {Engine} */
export const serverEngine = (token) => ({
  assemble: (draft) => api("assemble", { body: draft, token }),
  explain: (draft, line) => api("explain", { body: { ...draft, line }, token }),
  trial: (draft, { signal }) => api("try", { body: draft, token, signal }),
  round: (draft, opponent, place, { signal }) => api("try/round", { body: { ...draft, opponent, ...place }, token, signal }),
  lesson: (lesson, draft, { signal }) => api("try/lesson", { body: { ...draft, lesson }, token, signal }),
});

/** @param {Account} player @returns {Promise<DraftStore>} */
export async function serverStore({ id, token }) {
  const list = async () => /** @type {{drafts: SavedDraft[]}} */ (await api("me/drafts", { token })).drafts;
  return {
    key: `${id}`,
    slotOf: (draft) => draft.arch,
    stored: await list(),
    list,
    save: async (body) => /** @type {SavedDraft} */ (await api("me/drafts", { body, token, keepalive: document.hidden })).revision,
  };
}
