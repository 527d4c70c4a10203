// The organiser's lists of entries and players.
import { button, card, make, named, refill, soft, table } from "../common/dom.js";
import { api } from "./api.js";
import { byLine, progress, standingsTable, warriorLink } from "./standings.js";

/** @param {OrganiserActions} actions */
export function entriesCard({ act, token }) {
  const content = make("div", { id: "standings" });
  /** @param {Child[]} text */
  const mark = (...text) => make("small", { className: "warned block" }, "⚠ Same bytes as ", text);
  /** @param {MarkedLine} one */
  const warrior = (one) => [
    warriorLink(one),
    byLine(one),
    one.built_in && mark(`the built-in ${one.built_in}`),
    one.same_bytes_as && mark(named(one.same_bytes_as.name), " by ", named(one.same_bytes_as.player), one.same_bytes_as.id < one.id ? ", entered earlier" : ", entered later"),
  ];
  /** @param {MarkedLine} one */
  function last({ id, name, player }) {
    const ariaLabel = `Remove ${name} by ${player}`;
    const remove = () => api(`warriors/${id}`, { method: "DELETE", token }).then(() => `Removed ${name}.`);
    return button("Remove", () => act(`${ariaLabel}? It stays in that player's submissions.`, remove), { ariaLabel });
  }
  /** @param {Overview} overview */
  const show = (overview) =>
    refill(content, make("p", {}, progress({ ...overview, frozen: false })), standingsTable(overview.standings, { warrior, last }));
  return { element: card("Entries", content), show };
}

/** @param {OrganiserActions} actions */
export function playersCard({ post, act }) {
  const [content, newKey] = [make("div", { id: "players" }), make("div", { id: "new-key", role: "status" })];

  /** @param {Player} player */
  function controls({ id, name, banned }) {
    /** @param {string} label @param {() => void} action */
    const control = (label, action) => button(label, action, { ariaLabel: `${label}: ${name}` });
    function rename() {
      const typed = prompt(`A new name for ${name}`, name);
      if (typed !== null) act(null, () => post(`players/${id}/rename`, { name: typed }).then(() => `${name} is now ${typed}.`));
    }
    const replaceKey = () => act(`Give ${name} a new key? The old one stops working. Their entries and drafts stay.`, async () => {
      /** @type {{token: string}} */
      const { token } = await post(`players/${id}/key`);
      refill(newKey, make("p", {}, "The new key of ", named(name), ", shown only now: ", make("code", { className: "key" }, token)));
      newKey.scrollIntoView({ block: "center" });
      return `${name} has a new key.`;
    });
    const ban = () => act(`Ban ${name}? Their entries leave the standings, and their key stops working.`,
      () => post(`players/${id}/ban`).then(() => `${name} is banned.`));
    const unban = () => act(null, () => post(`players/${id}/unban`).then(() => `${name} can play again.`));
    return [control("Rename", rename), banned ? control("Lift the ban", unban) : [control("New key", replaceKey), control("Ban", ban)]];
  }

  /** @param {Overview} overview */
  function show({ players, standings }) {
    const rows = players.map((player) => [
      named(player.name),
      player.banned ? "banned" : standings.filter((line) => line.player_id === player.id).length,
      controls(player),
    ]);
    refill(content, rows.length ? table("controls", ["Player", "Entries", "Change"], rows) : soft("Nobody has joined yet."));
  }
  return { element: card("Players", newKey, content), show };
}
