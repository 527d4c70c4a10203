// The pages of one warrior and of one pair.
import { bar, button, card, make, named, refill, row, soft, statusLine, table, wantsMotion } from "../common/dom.js";
import { createDebugger } from "../workbench/debugger.js";
import { api, follow } from "./api.js";
import { signedIn } from "./session.js";
import { byLine, warriorLink } from "./standings.js";

const viewerToken = async () => ((await signedIn("organiser")) ?? (await signedIn("player")))?.token;
/** @type {(main: HTMLElement) => (error: Error) => void} */
const sayGone = (main) => (error) => main.replaceChildren(card("Not here", make("p", {}, `✕ ${error.message}`)));
/** @param {number | null | undefined} points @param {boolean} isFrozen */
const pairPoints = (points, isFrozen) =>
  typeof points === "number" ? bar(points.toFixed(3), points, 1) : make("small", {}, isFrozen ? "hidden while the standings are frozen" : "not yet played");

/** @param {PageContext} context */
export async function warriorPage({ main, ids: [id] }) {
  const [facts, opponents, source] = [make("div"), make("div", { id: "opponents" }), make("div")];
  main.replaceChildren(facts, make("div", { className: "columns" }, card("Against each opponent, the worst first", opponents), card("Source", source)));
  follow(`warriors/${id}`, (/** @type {WarriorPage} */ warrior) => {
    const place = warrior.points === null ? "entered after the freeze" : `number ${warrior.rank} of ${warrior.opponents.length + 1} · ${warrior.points.toFixed(3)} points`;
    facts.replaceChildren(make("h1", {}, named(warrior.name)), soft("By ", named(warrior.player), ` · ${place} · ${warrior.size} bytes of ${warrior.arch}`));
    const rows = warrior.opponents.map((one) => [
      one.rank,
      [make("a", { href: `/pairs/${id}/${one.id}` }, named(one.name)), byLine(one)],
      pairPoints(one.points, warrior.frozen),
    ]);
    refill(opponents, rows.length ? table("standings", ["Rank", "Opponent", "Points"], rows) : soft("It is the only entry."));
    if (source.textContent === warrior.source) return;
    source.replaceChildren(warrior.source === null ? soft("Secret until the organiser shows the sources.") : make("pre", { id: "listing", tabIndex: 0 }, warrior.source));
  }, { token: await viewerToken(), onGone: sayGone(main) });
}

/** @param {PageContext} context */
export async function pairPage({ main, ids: [a, b] }) {
  const token = await viewerToken();
  const [facts, round, status] = [make("div"), createDebugger(), statusLine()];
  let seed = 0;
  const next = () => status.attempt("", async () => {
    round.show(await api(`pairs/${a}/${b}/rounds/${seed++}`, { token }), null, 0);
    if (wantsMotion()) round.player.toggle();
  });
  const rounds = make("div", { hidden: true }, row(button("Another round", next), status.line), round.element);
  document.addEventListener("keydown", (event) => round.press(event) && event.preventDefault());
  const secret = soft("A round shows the warriors' bytes, so these are secret until the organiser shows them.");
  main.replaceChildren(make("div", { className: "middle" }, facts, card("Rounds", secret, rounds)));
  follow(`pairs/${a}/${b}`, (/** @type {PairPage} */ { warriors, points, rounds_won: won, rounds_shown: isShown, frozen }) => {
    const rows = warriors.map((one, side) => [[warriorLink(one), byLine(one)], pairPoints(points?.[side], frozen), won?.[side].toFixed(2)]);
    refill(facts, make("h1", {}, named(warriors[0].name), " against ", named(warriors[1].name)),
      card("Expected in a match", table("pair", ["Warrior", "Points", "Rounds won"], rows)));
    [secret.hidden, rounds.hidden] = [isShown, !isShown];
    if (isShown && seed === 0) next();
  }, { token, onGone: sayGone(main) });
}
