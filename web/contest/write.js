// A player's page: writing a draft, trying it and entering it.
import { button, card, make, named, oneAtATime, refill, row, soft, table } from "../common/dom.js";
import { earlierDrafts, readList } from "../workbench/browser-store.js";
import { createWorkbench } from "../workbench/workbench.js";
import { api, follow } from "./api.js";
import { serverEngine, serverStore } from "./engine.js";
import { join, keyReminder } from "./join.js";
import { signedIn, signOut } from "./session.js";
import { warriorLink } from "./standings.js";
import { timeText } from "./time.js";

/** Asks first if it replaces an entry. Gives a sentence on what it did. @param {Draft} draft @param {string} token */
async function enter({ name, arch, source }, token) {
  /** @type {{replaces: Brief[]}} */
  const { replaces } = await api("me/replaces", { body: { name }, token });
  const old = replaces.map((one) => `“${one.name}”`).join(" and ");
  if (old && !confirm(`This replaces your entry ${old}, which stays in your submissions. Submit “${name}”?`)) return null;
  await api("warriors", { body: { name, arch, source, replaces: replaces.map(({ id }) => id) }, token });
  return `${name} is entered${old && ` in place of ${old}`}, and will be ranked shortly.`;
}

/** @param {Brief} entry @param {Standings} standings */
function placeOf(entry, { standings, frozen }) {
  const [line, opponents] = [standings.find(({ id }) => id === entry.id), standings.length - 1];
  if (!line) return frozen ? " is entered. Its rank shows when the organiser unfreezes the standings." : " is entered.";
  const pairs = line.estimate ? `, as an estimate: ${line.played} of ${opponents} pairs are exact` : "";
  return ` ${frozen ? "was, at the freeze," : "is"} number ${line.rank} of ${standings.length}, with ${line.points.toFixed(3)} points${pairs}.`;
}

/** @param {PageContext} context */
export async function writePage({ main, contest, onStandings }) {
  const player = (await signedIn("player")) ?? (await join(main, contest));
  const { token } = player;
  /** @returns {Promise<{submissions: Submission[]}>} */
  const loadHistory = () => api("me/submissions", { token });
  /** @type {[Guide, DraftStore, {submissions: Submission[]}]} */
  const [guide, store, { submissions }] = await Promise.all([api("guide"), serverStore(player), loadHistory()]);
  const submit = button("Submit", () => submitOne(draft.value()));
  const workbench = createWorkbench({ engine: serverEngine(token), guide, store, submissions, nameCharacters: contest.name_characters, actions: submit });
  const { draft, tasks: { status } } = workbench;
  const [owner, entered, history] = [named(""), make("div", { id: "entered" }), make("div", { id: "history" })];
  /** @type {Me} */
  let me = player;
  /** @type {Standings} */
  let standings = { ...contest, standings: [], pairs: 0, pairs_played: 0, rounds_shown: false, run: "" };

  const submitOne = oneAtATime((/** @type {Draft} */ one) => status.attempt("Submitting…", async () => {
    if (!one.name.trim()) {
      draft.name.focus();
      throw new Error("give your warrior a name first");
    }
    const [done] = await Promise.all([enter(one, token), draft.flush()]);
    await refresh();
    return done;
  }));

  /** @param {Submission} one @param {number} index */
  function historyRow(one, index) {
    const isPlaying = me.warriors.some(({ id }) => id === one.id);
    const state = one.stage < standings.stage ? `stage ${one.stage}` : one.status === "entered" && !isPlaying ? "left out by the settings" : one.status;
    const label = `submission ${index + 1}, ${one.name}`;
    const open = () => status.attempt("", async () => draft.replaceWith(one, `“${one.name}”`));
    return [
      [named(one.name), make("small", {}, ` ${one.arch}`), make("small", { className: "block" }, one.submitted_at && timeText(one.submitted_at))],
      state,
      [button("Open", open, { ariaLabel: `Open ${label}` }),
        !isPlaying && !standings.closed && button("Enter again", () => submitOne(one), { ariaLabel: `Enter again ${label}` })],
    ];
  }

  const most = contest.warriors_per_player;
  const rule = most === 1 ? "A new warrior replaces your last." : `You can have ${most}. One more replaces that of the same name, or else your oldest.`;
  function draw() {
    Object.assign(submit, { disabled: standings.closed, textContent: standings.closed ? "Closed" : "Submit" });
    owner.textContent = me.name;
    refill(entered, me.warriors.map((one) => make("p", {}, warriorLink(one), placeOf(one, standings))), soft(rule));
    refill(history, submissions.length ? table("controls", ["Warrior", "State", "Use"], submissions.map(historyRow).reverse()) : soft("All that you submit is kept here."));
  }
  const refresh = follow("me", async (/** @type {Me} */ answer) => {
    submissions.splice(0, Infinity, ...(await loadHistory()).submissions);
    me = answer;
    draw();
  }, { token });
  onStandings((answer) => {
    standings = answer;
    draw();
  });

  async function leave() {
    const loss = (await draft.flush()) ? "" : "Your draft is not saved, and its last changes will be lost. ";
    const local = earlierDrafts().length || readList("lessons").length ? "Your earlier drafts and your lessons are only in this browser, and will be removed. " : "";
    if (confirm(`${loss}${local}You will need your key to sign in again. Sign out?`)) signOut();
  }
  const key = make("details", {}, make("summary", {}, "Your key, for signing in elsewhere"), make("p", {}, make("code", { className: "key" }, token)));
  refill(main, keyReminder(contest, token), workbench.element(
    card(["Entered by ", owner], entered, key, row(button("Sign out", leave))), card("Your submissions", history)));
  draft.name.focus();
}
