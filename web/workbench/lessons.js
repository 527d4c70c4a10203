// The lessons of one architecture, and which of them are done.
import { button, field, make, prose, refill, row, soft } from "../common/dom.js";
import { browserStorage } from "../common/storage.js";
import { readList } from "./browser-store.js";

/** @param {Lesson} lesson */
export const keyOf = ({ arch, id }) => `${arch} ${id}`;

/**
 * @param {Lesson[]} all
 * @param {{open(lesson: Lesson): void, check(): void, watch(round: DebugLog): void, solve(lesson: Lesson): void}} actions
 */
export function createLessons(all, { open, check, watch, solve }) {
  const archs = [...new Set(all.map((one) => one.arch))];
  const arch = make("select", { id: "lesson-arch", onchange: () => draw() }, archs.map((name) => make("option", {}, name)));
  const [list, page, verdict] = [make("ol", { className: "lessons" }), make("div", { id: "lesson" }), make("div", { id: "verdict" })];
  /** @type {Lesson | null} */
  let current = null;

  function draw() {
    const done = readList("passed");
    refill(list, all.filter((one) => one.arch === arch.value).map((one) => make("li", {},
      button(one.title, () => open(one), { ariaCurrent: one === current ? "step" : null, className: "link" }),
      done.includes(keyOf(one)) && make("span", { className: "good" }, " ✓ done"))));
  }
  addEventListener("storage", draw);
  draw();

  const about = soft("Lessons have their own text, so your draft stays as it is. They use the official arena and the hardware CPU.");
  return {
    element: make("div", {}, all.length ? [make("div", { className: "course" }, list, field("Lessons for", arch)), page, verdict, about] : soft("There are no lessons for this contest's architectures.")),
    /** @param {Lesson | null} lesson The one in the editor. @param {string} tag The editor's architecture. */
    show(lesson, tag) {
      if (lesson && lesson === current) return;
      current = lesson;
      if (archs.includes(tag)) arch.value = tag;
      draw();
      verdict.replaceChildren();
      refill(page, lesson && [
        make("h2", {}, lesson.title), lesson.text.map((text) => make("p", {}, prose(text))),
        make("p", {}, make("b", {}, "Goal: "), lesson.goal),
        make("details", {}, make("summary", {}, "A hint"), make("p", {}, prose(lesson.hint))),
        row(button("Check my code", check), button("Show a solution", () => solve(lesson))),
      ]);
    },
    /** Gives a sentence on the result. @param {Lesson} lesson @param {LessonResult} result */
    record(lesson, { passed, won, rounds, round }) {
      if (passed) browserStorage.set("passed", JSON.stringify([...new Set([...readList("passed"), keyOf(lesson)])]));
      draw();
      const sentence = `${passed ? "✓ Goal met" : "✕ Not yet"}: you won ${won} of ${rounds} ${rounds > 1 ? "rounds" : "round"}.`;
      if (lesson !== current) return sentence;
      const next = all.slice(all.indexOf(lesson) + 1).find((one) => one.arch === lesson.arch);
      const why = round.blames[0]?.sentences.join(" ") ?? `Nobody died in ${round.ticks} ticks, and a timeout is no win.`;
      refill(verdict, make("p", { className: passed ? "good" : "bad" }, sentence),
        !passed && make("p", {}, rounds > 1 && "One that you did not win: ", prose(why)),
        passed && !next && make("p", {}, "That was the last lesson. Make this code your draft, and try it against the whole house."),
        row(passed && next && button("Next lesson", () => open(next), { className: "main" }), button("Watch the round", () => watch(round))));
      return sentence;
    },
    verdict,
  };
}
