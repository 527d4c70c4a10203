// The workbench. It does not know whether a server or a worker answers.
import { button, make, refill, row, soft } from "../common/dom.js";
import { tabStorage } from "../common/storage.js";
import { createDebugger } from "./debugger.js";
import { createDraft } from "./draft.js";
import { createLessons, keyOf } from "./lessons.js";
import { cardOf, rulesPanel } from "./rules.js";
import { createTabs } from "./tabs.js";
import { createTasks } from "./task.js";
import { createTrial } from "./trial.js";

/** @param {Host} host */
export function createWorkbench(host) {
  const { engine, guide } = host;
  const tasks = createTasks();
  const draft = createDraft(host, tasks.status, onChange);
  const round = createDebugger(guide.architectures);
  const trial = createTrial(engine, guide, (source) => watch(source, { isOfDraft: true }));
  const lessons = createLessons(guide.lessons, {
    open: openLesson,
    check: play,
    watch: (log) => showRound(log, { isOfDraft: true }),
    solve: (lesson) => tasks.status.attempt("", async () => draft.replaceText(lesson.solution, "A solution")),
  });
  const [card, banner] = [make("div", { id: "card" }), make("div", { className: "row banner" })];
  const noRound = soft("Try your draft and watch a loss, to step through the round here.");
  const olderRound = make("p", { id: "older-round", className: "warned", hidden: true }, "⚠ This round is of an older draft.");
  const begin = guide.lessons.length > 0 && row(button("Start the lessons", () => {
    openLesson(guide.lessons.find((one) => one.arch === draft.value().arch) ?? guide.lessons[0]);
  }), make("span", { className: "soft" }, "or press Try: the starter already attacks."));
  round.element.hidden = true;
  const tabs = createTabs({
    Rules: rulesPanel(guide.rules, begin), Card: card, Lessons: lessons.element, Results: trial.element,
    Round: make("div", {}, noRound, olderRound, round.element), ...host.panels,
  });
  const playButton = button("Try", play, { className: "main", ariaKeyShortcuts: "Control+Enter", title: "Ctrl+Enter" });
  const draftActions = make("span", { className: "buttons" }, host.actions);
  let [shownSlot, isRoundOfDraft] = ["", false];

  function onChange() {
    const [value, lesson] = [draft.value(), draft.lesson()];
    trial.compare(value);
    olderRound.hidden = round.follow(draft.editor.source, value) || !isRoundOfDraft;
    const slot = lesson ? keyOf(lesson) : value.arch;
    if (slot === shownSlot) return;
    shownSlot = slot;
    tabStorage.set("lesson", lesson && slot);
    refill(card, guide.architectures.filter((one) => one.name === value.arch).map(cardOf));
    lessons.show(lesson, value.arch);
    const adopt = () => tasks.status.attempt("", async () => draft.replaceWith({ ...draft.value(), name: draft.name.value }, "The lesson's code"));
    refill(banner, lesson && [make("b", {}, `Lesson: ${lesson.title}`), button("Back to my draft", () => openLesson(null)), button("Make it my draft", adopt)]);
    [playButton.textContent, draftActions.hidden, banner.hidden] = [lesson ? "Check" : "Try", lesson !== null, !lesson];
  }

  /** @param {Lesson | null} lesson */
  function openLesson(lesson) {
    draft.open(lesson);
    tasks.status.say("");
    draft.editor.source.view.focus();
    if (lesson) tabs.show("Lessons");
  }

  /** Tries the draft, or checks the lesson. */
  function play() {
    const [value, lesson] = [draft.value(), draft.lesson()];
    return tasks.run("Playing…", async (options) => {
      try {
        const sentence = lesson ? lessons.record(lesson, await engine.lesson(lesson.id, value, options)) : await trial.run(value, options);
        trial.compare(draft.value());
        tabs.show(lesson ? "Lessons" : "Results");
        if (lesson) lessons.verdict.scrollIntoView({ block: "nearest" });
        return sentence;
      } catch (error) {
        document.querySelector("#messages .bad")?.scrollIntoView({ block: "nearest" });
        throw error;
      }
    });
  }

  /** @param {DebugLog} log @param {RoundOptions} options */
  function showRound(log, { isOfDraft = false, tick, buttons }) {
    [noRound.hidden, round.element.hidden, isRoundOfDraft] = [true, false, isOfDraft];
    tabs.select("Round");
    round.show(log, [buttons, host.roundActions?.(log, isOfDraft)], tick);
    onChange();
    tabs.show("Round");
    round.element.querySelector(/** @type {"button"} */ (".round-controls button"))?.focus({ preventScroll: true });
  }

  /** Shows one of a pair's rounds, with a button for the next. @param {RoundSource} source @param {RoundOptions} options */
  function watch(source, options = {}, number = 0) {
    const buttons = button("Another round", () => watch(source, { ...options, tick: undefined }, number + 1));
    return tasks.run("Playing…", async (watching) => showRound(await source(number, watching), { ...options, buttons }));
  }

  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) play();
    else if (!event.altKey && !event.ctrlKey && round.press(event)) tabs.select("Round");
    else return;
    event.preventDefault();
  });

  const actions = make("div", { className: "actions" }, row(playButton, draftActions, tasks.controls, draft.facts), tasks.status.line);
  const left = make("div", {}, make("section", { className: "card", ariaLabel: "Your draft" }, banner, draft.element, actions, draft.others));
  const resumed = guide.lessons.find((one) => keyOf(one) === tabStorage.get("lesson")) ?? null;
  draft.open(resumed);
  if (resumed) tabs.select("Lessons");
  /** Puts cards below the editor. @param {Child[]} cards */
  const element = (...cards) => make("div", { className: "workbench" }, left, tabs.element, make("div", {}, cards));
  return { element, draft, tasks, tabs, watch, tick: round.tick };
}
