// The organiser's controls for the stage: its time, and what it shows.
import { button, card, field, make, refill, row, soft } from "../common/dom.js";
import { now, timeText } from "./time.js";

const EXTRA_MINUTES = 10;
const EVERYONE = "Anyone who can reach this server, even without joining,";

/** @param {Stage} stage */
const copyWarning = ({ code_was_shown: wasShown }) =>
  wasShown ? "Warning: code has been shown in this stage, so players can copy the leaders. " : "";

/** @param {OrganiserActions} actions */
export function timeCard({ post, act }) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const time = make("input", { id: "deadline", type: "datetime-local", max: "9999-12-31T23:59" });
  const [state, moves, ends] = [make("p"), make("span", { className: "buttons" }), row()];
  /** The server resolves the zone, and refuses an hour that daylight saving skips or repeats. */
  function typed() {
    if (time.validity.badInput) throw new Error("the new deadline needs both a date and a time");
    return time.value ? `${time.value}[${zone}]` : null;
  }
  /** @param {string} question @param {string} path @param {() => object} body */
  const change = (question, path, body) => () => act(question, async () => {
    /** @type {Stage} */
    const { stage, deadline } = await post(path, body());
    time.value = "";
    return `${stage > 1 ? `Stage ${stage}` : "The contest"} is open ${deadline ? `until ${timeText(deadline)}` : "with no deadline"}.`;
  });

  /** @param {Overview} stage */
  function show(stage) {
    const { closed, deadline } = stage;
    const later = () => ({ deadline: new Date(Math.max(now(), Date.parse(deadline ?? "") || 0) + EXTRA_MINUTES * 60_000).toISOString() });
    state.textContent = closed ? "Submissions are closed." : `Submissions are open ${deadline ? `until ${timeText(deadline)}` : "with no deadline"}.`;
    if (closed) {
      const reopen = `${copyWarning(stage)}Reopen for submissions? Rounds and sources will be secret.`;
      const next = `Start stage ${stage.stage + 1}? Players and keys stay, and everyone enters afresh. The final standings of stage ${stage.stage} become public, and it cannot be reopened.`;
      refill(moves, button("Reopen", change(reopen, "reopen", () => ({ deadline: typed() }))),
        button(`Start stage ${stage.stage + 1}`, change(next, "next", () => ({ stage: stage.stage, deadline: typed() }))));
      return refill(ends, button(`Reopen for ${EXTRA_MINUTES} minutes`, change(reopen, "reopen", () => ({ deadline: new Date(now() + EXTRA_MINUTES * 60_000).toISOString() }))));
    }
    const question = stage.code_was_shown ? `${copyWarning(stage)}Change the deadline?` : "";
    const set = () => {
      if (!typed()) throw new Error("enter the new deadline first");
      return { deadline: typed() };
    };
    const close = () => act("Close the contest? This ends submissions, and publishes nothing.", () => post("close").then(() => "The contest is closed."));
    refill(moves, button("Set the deadline", change(question, "deadline", set)));
    refill(ends, deadline && [
      button(`Add ${EXTRA_MINUTES} minutes`, change(question, "deadline", later)),
      button("Remove the deadline", change(question, "deadline", () => ({ deadline: null }))),
    ], button("Close the contest", close, { className: "main" }));
  }
  const about = soft("A contest can have several rounds, which are called stages here. Close one to start the next.");
  return { element: card("Time", state, row(field(`New deadline, in ${zone}`, time), moves), ends, about), show };
}

/** @param {OrganiserActions} actions */
export function visibilityCard({ post, act }) {
  const [facts, switches, freezing] = [make("ul", { id: "visible" }), row(), make("span", { className: "buttons" })];
  const minutes = make("input", { id: "freeze-minutes", type: "number", min: "0", placeholder: "0 for never" });
  /** @param {string | null} question @param {string} path @param {object} body @param {string} done */
  const set = (question, path, body, done) => act(question, () => post(path, body).then(() => done));
  const plan = () => act(null, async () => {
    if (!minutes.value || !minutes.checkValidity()) throw new Error("enter a whole number of minutes");
    await post("freeze", { minutes: minutes.valueAsNumber });
    return minutes.valueAsNumber ? "The freeze is planned." : "No freeze is planned.";
  });

  /** @param {Overview} stage */
  function show({ open_rounds, open_sources: sources, frozen, freeze_minutes: planned, deadline, closed, code_was_shown: wasShown }) {
    const rounds = open_rounds || sources;
    const coming = planned && !closed ? ` They freeze ${planned} min before the deadline${deadline ? "" : ", once there is one"}.` : "";
    refill(facts, [
      frozen ? "The standings are frozen for everyone but you." : `Everyone sees the live standings.${coming}`,
      rounds ? "Everyone can watch rounds, which show the warriors' bytes." : "Only you can watch rounds between players.",
      sources ? "Everyone can read every source." : "Only you and its player can read a source.",
      wasShown && !rounds && "Code was shown earlier in this stage.",
    ].map((fact) => fact && make("li", {}, fact)));
    const risk = closed ? "" : " Submissions are still open, so players can copy the leaders.";
    const showRounds = `Show the rounds? ${EVERYONE} will see the bytes and instructions of every entry, but not its source.${risk}`;
    const showSources = `Show the sources? ${EVERYONE} will be able to read every entry's source, with its comments, and watch its rounds.${risk}`;
    refill(switches,
      !rounds && button("Show rounds", () => set(showRounds, "open", { rounds: true }, "The rounds are public.")),
      !sources && button("Show sources and rounds", () => set(showSources, "open", { sources: true }, "The sources and rounds are public.")),
      sources && button("Hide sources", () => set(null, "open", { rounds: true, sources: false }, "The sources are secret.")),
      rounds && button("Hide all code", () => set(null, "open", { rounds: false, sources: false }, "The sources and rounds are secret.")));
    refill(freezing, frozen
      ? button("Unfreeze", () => set("Unfreeze? Everyone will see the live standings.", "freeze", { frozen: false }, "The standings are live."))
      : [button("Plan the freeze", plan), button("Freeze now", () => set(null, "freeze", { frozen: true }, "The standings are frozen."))]);
    minutes.disabled = frozen;
  }
  return { element: card("Visible now", facts, switches, row(field("Freeze the standings for the last minutes", minutes), freezing)), show };
}
