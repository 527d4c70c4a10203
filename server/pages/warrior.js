// The pages of one warrior and of one pair.
import { api, bar, button, card, follow, make, named, refill, signedIn, statusLine, table, wantsMotion, warriorLink } from "./common.js";

const viewerToken = async () => ((await signedIn("organiser")) || (await signedIn("player")))?.token;
const soft = (...text) => make("p", { className: "soft" }, ...text);
const sayGone = (main) => (error) => main.replaceChildren(card("Not here", make("p", {}, `✕ ${error.message}`)));

export async function warriorPage({ main, numbers: [id] }) {
  const [facts, opponents, source] = [make("div"), make("div", { id: "opponents" }), make("div")];
  main.replaceChildren(facts, make("div", { className: "columns" }, card("Against each opponent, the worst first", opponents), card("Source", source)));
  follow(`warriors/${id}`, (warrior) => {
    facts.replaceChildren(make("h1", {}, named(warrior.name)), soft("By ", named(warrior.player),
      ` · number ${warrior.rank} of ${warrior.opponents.length + 1} · ${warrior.points.toFixed(3)} points · ${warrior.size} bytes of ${warrior.arch}`));
    const row = (one) => [
      one.rank,
      [make("a", { href: `/pairs/${id}/${one.id}` }, named(one.name)), make("small", {}, " by ", named(one.player))],
      one.points === null ? make("small", {}, "not yet played") : bar(one.points.toFixed(3), one.points, 1),
    ];
    refill(opponents, warrior.opponents.length ? table("standings", ["Rank", "Opponent", "Points"], warrior.opponents.map(row)) : soft("It is the only entry."));
    if (source.textContent === warrior.source) return;
    source.replaceChildren(warrior.source === null ? soft("Secret until the contest closes.") : make("pre", { id: "listing", tabIndex: 0 }, warrior.source));
  }, { token: await viewerToken(), onGone: sayGone(main) });
}

export async function pairPage({ main, numbers: [a, b] }) {
  const token = await viewerToken();
  const [facts, screen, status] = [make("div"), make("div", { id: "screen" }), statusLine()];
  const show = createRoundPlayer(screen);
  let seed = 0;
  const next = () => status.attempt("", async () => show(await api(`pairs/${a}/${b}/rounds/${seed++}`, { token }), wantsMotion()));
  const rounds = make("div", { hidden: true }, make("div", { className: "row" }, button("Another round", next), status.line), screen);
  const secret = soft("A round shows the warriors' bytes, so these are secret until the contest closes or the organiser opens them.");
  main.replaceChildren(make("div", { className: "middle" }, facts, card("Rounds", secret, rounds)));
  follow(`pairs/${a}/${b}`, ({ warriors, points, rounds_won: won, rounds_shown: isShown }) => {
    const row = (one, side) => [
      [warriorLink(one), make("small", {}, " by ", named(one.player))],
      points ? bar(points[side].toFixed(3), points[side], 1) : "not yet played",
      won ? won[side].toFixed(2) : "",
    ];
    refill(facts, make("h1", {}, named(warriors[0].name), " against ", named(warriors[1].name)),
      card("Expected in a match", table("pair", ["Warrior", "Points", "Rounds won"], warriors.map(row))));
    [secret.hidden, rounds.hidden] = [isShown, !isShown];
    if (isShown && seed === 0) next();
  }, { token, onGone: sayGone(main) });
}
