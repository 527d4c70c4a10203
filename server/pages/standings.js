// The live ranking.
import { bar, card, make, named, refill, table, warriorLink } from "./common.js";

export function progress({ standings, pairs, pairs_played: played, closed }) {
  if (!standings.length) return "Nobody has entered yet.";
  if (played < pairs) return `Ranking: ${played} of ${pairs} pairs played.`;
  return `${closed ? "Final. " : ""}Every pair has played every placement.`;
}

/** `last` gives a row's last cell; by default, that is its size. */
export function standingsTable(standings, { count = Infinity, last } = {}) {
  const opponents = standings.length - 1;
  const row = (one) => [
    one.rank,
    [warriorLink(one), make("small", {}, " by ", named(one.player))],
    [bar(one.points.toFixed(3), one.points, standings[0].points), one.played < opponents && make("small", {}, `${one.played} of ${opponents} played`)],
    last ? last(one) : [make("small", {}, one.arch), make("small", {}, ` ${one.size} bytes`)],
  ];
  return table("standings", ["Rank", "Warrior", "Points", last ? "Entry" : "Code"], standings.slice(0, count).map(row));
}

export function standingsPage({ main, onStandings }) {
  const content = make("div", { id: "standings" });
  const about = "Points are the matches that a warrior expects to win, out of one against each other entry. A draw is half.";
  main.replaceChildren(make("div", { className: "middle" }, card("Standings", make("p", { className: "soft" }, about), content)));
  onStandings((answer) => refill(content, make("p", {}, progress(answer)), answer.standings.length && standingsTable(answer.standings)));
}
