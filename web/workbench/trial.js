// A draft's results against the house warriors.
import { bar, button, make, soft, table } from "../common/dom.js";

/** @param {number} share */
const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {Engine} engine @param {Guide} guide @param {(ask: RoundSource) => void} watch */
export function createTrial(engine, guide, watch) {
  const outdated = make("p", { id: "outdated", className: "warned", hidden: true }, "⚠ These results are of an older draft. Press Try for new ones.");
  const results = make("div", { id: "results" }, soft("Press Try, or Ctrl+Enter, to play your draft against each house warrior."));
  /** @type {Draft | undefined} */
  let tried;

  /** @param {Draft} draft @param {Opponent} opponent */
  function opponentRow(draft, { name, arch, won: wins, lost: losses, timeouts, loss, death }) {
    const [won, lost] = [wins, losses].map((seeds) => seeds.length / (wins.length + losses.length + timeouts.length));
    /** The loss first, and then random rounds. @type {RoundSource} */
    const rounds = (number, options) => engine.round(draft, name, number === 0 && loss ? { at: loss } : { seed: number }, options);
    const ariaLabel = `Watch a ${loss ? "loss" : "round"} against ${name}`;
    return [
      [name, make("small", {}, ` ${arch}`)], bar(percent(won), won, 1), percent(lost), make("small", {}, death),
      button(loss ? "Watch a loss" : "Watch a round", () => watch(rounds), { ariaLabel }),
    ];
  }

  return {
    element: make("div", {}, outdated, results),
    /** Gives a sentence on the result. @param {Draft} draft @param {Watch} options */
    async run(draft, options) {
      const { opponents, samples, is_cut: isCut } = await engine.trial(draft, options);
      tried = draft;
      const cut = isCut ? " Rounds are long under these rules, so some were cut short or left out." : "";
      results.replaceChildren(soft(`Estimates from ${samples} rounds against each, on the ${guide.rules.cpu} CPU. The worst is first.${cut}`),
        table("trial", ["Opponent", "Won", "Lost", "Most often dies at", "Round"], opponents.map((one) => opponentRow(draft, one))));
      const mean = opponents.reduce((sum, one) => sum + one.won.length / samples / opponents.length, 0);
      return `Your draft won ${percent(mean)} of ${samples * opponents.length} rounds.`;
    },
    /** @param {Draft} draft The one in the editor. */
    compare(draft) {
      outdated.hidden = !tried || (tried.source === draft.source && tried.arch === draft.arch);
    },
  };
}
