// The live ranking, and the final one of each earlier stage.
import { bar, card, make, named, refill, row, soft, table } from "../common/dom.js";
import { api } from "./api.js";

const ABOUT = "Points are the matches that a warrior expects to win, out of one against each other entry. A draw is half.";

/** @param {Brief} entry */
export const warriorLink = ({ id, name }) => make("a", { href: `/warriors/${id}` }, named(name));
/** @param {Brief} entry */
export const byLine = ({ player }) => make("small", {}, " by ", named(player));

/** @param {Ranking} ranking */
export function progress({ standings, pairs, pairs_played: played, closed, frozen }) {
  if (frozen) return "❄ The standings are frozen. Later results show when the organiser unfreezes them.";
  if (!standings.length) return "Nobody has entered yet.";
  if (played < pairs) return `These are estimates: ${played} of ${pairs} pairs are exact so far.`;
  return `${closed ? "Final. " : ""}Every pair has played every placement.`;
}

/**
 * `warrior` and `last` give a row's second and last cell.
 * @template {Line} L @param {L[]} standings @param {{warrior?: (line: L) => Child, last?: (line: L) => Child}} cells
 */
export function standingsTable(standings, { warrior = (one) => [warriorLink(one), byLine(one)], last } = {}) {
  const opponents = standings.length - 1;
  const rows = standings.map((one) => [
    one.rank,
    warrior(one),
    [bar(one.points.toFixed(3), one.points, standings[0].points), one.estimate && make("small", {}, `estimate: ${one.played} of ${opponents} exact`)],
    last ? last(one) : [make("small", {}, one.arch), make("small", {}, ` ${one.size} bytes`)],
  ]);
  return rows.length > 0 && table("standings", ["Rank", "Warrior", "Points", last ? "Entry" : "Code"], rows);
}

/** The numbers of the stages that are over. @param {Stage} stage */
export const earlierStages = ({ stage }) => Array.from({ length: stage - 1 }, (_, index) => index + 1);

/** @param {PageContext} context */
export function standingsPage({ main, onStandings }) {
  const content = make("div", { id: "standings" });
  main.replaceChildren(make("div", { className: "middle" }, card("Standings", soft(ABOUT), content)));
  onStandings((answer) => {
    const links = earlierStages(answer).map((number) => make("a", { href: `/stages/${number}` }, `Stage ${number}`));
    refill(content, make("p", {}, progress(answer)), standingsTable(answer.standings), links.length > 0 && row("Earlier standings:", links));
  });
}

/** @param {PageContext} context */
export async function stagePage({ main, ids: [number] }) {
  /** @type {{stage: number, standings: Line[]}} */
  const { stage, standings } = await api(`stages/${number}`);
  const lines = standingsTable(standings, { warrior: (one) => [make("b", {}, named(one.name)), byLine(one)] });
  main.replaceChildren(make("div", { className: "middle" }, card(`Final standings of stage ${stage}`, soft(ABOUT), lines || soft("Nobody entered."))));
}
