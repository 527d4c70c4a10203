// A player's page: writing a draft, trying it and entering it.
import { api, bar, button, card, field, kept, make, named, refill, signedIn, statusLine, table, wantsMotion, warriorLink } from "./common.js";
import { createEditor } from "./editor.js";
import { join } from "./join.js";

const TYPING_PAUSE_MS = 300;

/** The controls of the draft. Each architecture has its own, which this browser keeps. */
function createDraft(contest, token) {
  const arch = make("select", { id: "arch" }, contest.architectures.map(({ name }) => make("option", { selected: name === kept.get("arch") }, name)));
  const size = make("span", { id: "size", className: "soft" });
  const starter = () => contest.architectures[arch.selectedIndex].starter;
  const value = () => ({ arch: arch.value, source: editor.text.value });
  let timer;
  let checks = 0;

  async function check() {
    const number = ++checks;
    const answer = await api("assemble", { body: value(), token }).catch((error) => error);
    if (number !== checks) return;
    if (answer instanceof Error && ![413, 422].includes(answer.status)) {
      size.textContent = answer.message;
      timer = setTimeout(check, 2000);
      return;
    }
    const general = answer instanceof Error && !answer.messages.length;
    editor.show(general ? { messages: [{ line: 0, cause: answer.message }] } : answer);
    size.textContent = answer.size ? `${answer.size} of ${contest.rules.max_warrior_size} bytes` : "✕ does not assemble";
  }

  const editor = createEditor(() => {
    kept.set(`draft.${arch.value}`, editor.text.value);
    checks++;
    clearTimeout(timer);
    timer = setTimeout(check, TYPING_PAUSE_MS);
  });

  function load() {
    editor.text.value = kept.get(`draft.${arch.value}`) ?? starter();
    editor.show({});
    check();
  }

  arch.onchange = () => {
    kept.set("arch", arch.value);
    load();
  };
  const reset = button("Starter", () => {
    if (!confirm("Replace this draft with the starter?")) return;
    kept.set(`draft.${arch.value}`, null);
    load();
  });
  load();
  return { arch, size, reset, editor, value };
}

/** Results against the house warriors, and the player for their rounds. */
function createTrial(token, status) {
  const results = make("div", { id: "results" }, make("p", { className: "soft" }, "Press Try, or Ctrl+Enter, to play your draft against each of them."));
  const screen = make("div", { id: "screen" });
  const watching = card("Watch", screen);
  const show = createRoundPlayer(screen);
  watching.hidden = true;

  async function watch(draft, opponent, seed) {
    const log = await api("try/round", { body: { ...draft, opponent, seed }, token });
    watching.hidden = false;
    show(log, wantsMotion());
  }

  /** Each press shows the next of these rounds. */
  function watchButton(draft, opponent, seeds, noun, plural) {
    let presses = 0;
    const press = () => status.attempt("", async () => {
      await watch(draft, opponent, seeds[presses++ % seeds.length]);
      screen.querySelector("button").focus({ preventScroll: true });
      watching.scrollIntoView({ block: "nearest" });
    });
    const label = `${seeds.length} ${plural}: watch a ${noun} against ${opponent}`;
    return seeds.length ? make("button", { type: "button", className: `watch ${noun}`, onclick: press, "aria-label": label }, `${seeds.length} ▶`) : "0";
  }

  async function run(draft) {
    const { opponents } = await api("try", { body: draft, token });
    const rounds = (one) => one.won.length + one.lost.length + one.timeouts.length;
    const share = (one) => one.won.length / Math.max(1, rounds(one));
    opponents.sort((a, b) => share(a) - share(b));
    const row = (one) => [
      [one.name, make("small", {}, ` ${one.arch}`)],
      bar(`${Math.round(100 * share(one))}%`, share(one), 1),
      watchButton(draft, one.name, one.won, "win", "wins"),
      watchButton(draft, one.name, one.lost, "loss", "losses"),
      watchButton(draft, one.name, one.timeouts, "timeout", "timeouts"),
    ];
    results.replaceChildren(table("trial", ["Opponent", "Share", "Won", "Lost", "Timed out"], opponents.map(row)));
    const sum = (count) => opponents.reduce((total, one) => total + count(one), 0);
    const worst = opponents.find((one) => one.lost.length);
    if (worst) await watch(draft, worst.name, worst.lost[0]);
    return `Your draft won ${sum((one) => one.won.length)} of ${sum(rounds)} rounds.`;
  }
  return { elements: [watching, card("Against the house warriors", results)], run };
}

export async function writePage({ main, contest, onStandings }) {
  const known = await signedIn("player");
  const player = known?.name ? known : await join(main, contest);
  const { token } = player;
  const [draft, status] = [createDraft(contest, token), statusLine()];
  const trial = createTrial(token, status);
  const name = make("input", { id: "warrior-name", maxLength: contest.name_characters, value: kept.get("name") ?? "", oninput: () => kept.set("name", name.value) });
  const tryIt = () => status.attempt("Playing…", () => trial.run(draft.value()));
  const submit = button("Submit", () => status.attempt("Submitting…", async () => {
    if (!name.value.trim()) {
      name.focus();
      throw new Error("give your warrior a name first");
    }
    await api("warriors", { body: { ...draft.value(), name: name.value }, token });
    return `${name.value} is entered, and will be ranked shortly.`;
  }), "main");
  draft.editor.text.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && tryIt());

  const entered = make("div", { id: "entered" });
  const most = contest.warriors_per_player;
  const rule = most === 1 ? "A new warrior replaces your last." : `You can have ${most}. One more replaces that of the same name, or else your oldest.`;
  onStandings(({ standings, closed }) => {
    submit.disabled = closed;
    submit.textContent = closed ? "Closed" : "Submit";
    const line = (one) => make("p", {}, warriorLink(one), ` is number ${one.rank} of ${standings.length}, with ${one.points.toFixed(3)} points`,
      one.played < standings.length - 1 ? ` after ${one.played} of ${standings.length - 1} pairs.` : ".");
    refill(entered, ...standings.filter((one) => one.player === player.name).map(line), make("p", { className: "soft" }, rule));
  });
  const signOut = button("Sign out", () => {
    if (!confirm("You will need your key to sign in again. Sign out?")) return;
    kept.set("player", null);
    location.reload();
  });
  const key = make("details", {}, make("summary", {}, "Your key, for signing in elsewhere"), make("p", {}, make("code", {}, token)), signOut);

  main.replaceChildren(make("div", { className: "columns" },
    make("div", {},
      card("Your draft",
        make("div", { className: "row" }, field("Warrior's name", name), field("Architecture", draft.arch), draft.reset),
        draft.editor.element,
        make("div", { className: "actions" }, make("div", { className: "row" }, button("Try", tryIt), submit, draft.size), status.line)),
      card(["Entered by ", named(player.name)], entered, key)),
    make("div", {}, trial.elements)));
  name.focus();
}
