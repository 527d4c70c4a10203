// A draft's results against the house warriors, and the player for their rounds.
import { api } from "./api.js";
import { bar, button, card, make, soft, table, wantsMotion } from "./dom.js";

/** @param {string} token @param {StatusLine} status */
export function createTrial(token, status) {
  const results = make("div", { id: "results" }, soft("Press Try, or Ctrl+Enter, to play your draft against each of them."));
  const screen = make("div", { id: "screen" });
  const watching = card("Watch", screen);
  const show = createRoundPlayer(screen);
  watching.hidden = true;

  /** @param {Draft} draft @param {string} opponent @param {number} seed */
  async function watch(draft, opponent, seed) {
    /** @type {RoundLog} */
    const log = await api("try/round", { body: { ...draft, opponent, seed }, token });
    watching.hidden = false;
    show(log, wantsMotion());
  }

  /**
   * Each press shows the next of these rounds.
   * @param {Draft} draft @param {string} opponent @param {number[]} seeds @param {string} noun @param {string} plural
   */
  function watchButton(draft, opponent, seeds, noun, plural) {
    let presses = 0;
    const press = () => status.attempt("", async () => {
      await watch(draft, opponent, seeds[presses++ % seeds.length]);
      screen.querySelector("button")?.focus({ preventScroll: true });
      watching.scrollIntoView({ block: "nearest" });
    });
    const ariaLabel = `${seeds.length} ${plural}: watch a ${noun} against ${opponent}`;
    return seeds.length ? button(`${seeds.length} ▶`, press, { className: `watch ${noun}`, ariaLabel }) : "0";
  }

  /** @param {Draft} draft */
  async function run(draft) {
    /** @type {{opponents: Opponent[], is_cut: boolean}} */
    const { opponents, is_cut: isCut } = await api("try", { body: draft, token });
    const rounds = (/** @type {Opponent} */ one) => one.won.length + one.lost.length + one.timeouts.length;
    const share = (/** @type {Opponent} */ one) => one.won.length / Math.max(1, rounds(one));
    opponents.sort((a, b) => share(a) - share(b));
    results.replaceChildren(table("trial", ["Opponent", "Share", "Won", "Lost", "Timed out"], opponents.map((one) => [
      [one.name, make("small", {}, ` ${one.arch}`)],
      rounds(one) ? bar(`${Math.round(100 * share(one))}%`, share(one), 1) : "not played",
      watchButton(draft, one.name, one.won, "win", "wins"),
      watchButton(draft, one.name, one.lost, "loss", "losses"),
      watchButton(draft, one.name, one.timeouts, "timeout", "timeouts"),
    ])));
    const sum = (/** @type {(one: Opponent) => number} */ count) => opponents.reduce((total, one) => total + count(one), 0);
    const worst = opponents.find((one) => one.lost.length);
    if (worst) watch(draft, worst.name, worst.lost[0]).catch(() => status.say("✕ the lost round cannot be shown", "bad"));
    return `Your draft won ${sum((one) => one.won.length)} of ${sum(rounds)} rounds.${isCut ? " There was no time for more." : ""}`;
  }
  return { elements: [watching, card("Against the house warriors", results)], run };
}
