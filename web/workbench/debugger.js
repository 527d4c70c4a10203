// A round beside its sources: the round player, with lines, breakpoints, registers and bytes.
import { defaultKeymap } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import { button, make, named, prose, refill, row, soft } from "../common/dom.js";
import { highlighting } from "./language.js";
import { createSourceView } from "./source-view.js";

const BYTES_A_ROW = 16;
/** Of a larger arena, so many bytes around the next instruction are listed. */
const LISTED_BYTES = 1024;

/** @param {RoundView} view @param {number} around */
function hexRows({ arena }, around) {
  const start = Math.max(0, Math.min(around - (around % LISTED_BYTES), arena.length - LISTED_BYTES));
  const rows = [];
  for (let at = start; at < Math.min(arena.length, start + LISTED_BYTES); at += BYTES_A_ROW) {
    const bytes = [...arena.subarray(at, at + BYTES_A_ROW)].map((byte) => byte.toString(16).padStart(2, "0"));
    rows.push(`0x${at.toString(16).padStart(3, "0")}  ${bytes.join(" ")}`);
  }
  return rows.join("\n");
}

/** @param {Guide["architectures"]} architectures For highlighting. */
export function createDebugger(architectures = []) {
  const [screen, blame, panes] = [make("div", { id: "screen" }), make("div", { id: "blame" }), make("div", { className: "sources" })];
  const bytes = make("pre", { id: "bytes", tabIndex: 0 });
  const memory = make("details", { ontoggle: () => drawBytes() }, make("summary", {}, "The arena's bytes"), bytes);
  const [buttons, facts] = [row(), soft()];
  /** @type {DebugLog} */
  let log;
  /** @type {RoundView | undefined} */
  let view;
  /** One for each warrior that has a source. @type {(SourceView | null)[]} */
  let sources = [];
  /** The editor, while it holds the source of the warrior with this number. @type {{editor: SourceView, warrior: number} | null} */
  let mirror = null;

  /** The warrior's registers. Those that its last instruction changed are marked. @param {number} warrior @param {number} applied */
  function registers(warrior, applied) {
    const values = log.programs[warrior].registers.map(([, value]) => value);
    /** @type {[number, string][]} */
    let latest = [];
    for (let index = 0; index < applied; index++) {
      if (log.steps[index][1] !== warrior) continue;
      latest = log.changes[index];
      for (const [register, value] of latest) values[register] = value;
    }
    return make("div", { className: "registers" }, log.programs[warrior].registers.map(([name], register) =>
      make(latest.some(([changed]) => changed === register) ? "mark" : "span", {}, make("i", {}, name), ` ${values[register]}`)));
  }

  function drawBytes() {
    if (view && memory.open) bytes.textContent = hexRows(view, log.steps[view.applied]?.[2] ?? log.steps.at(-1)?.[2] ?? 0);
  }

  function markLines() {
    view?.warriors.forEach(({ step, isDead }, warrior) => {
      const hit = isDead ? log.blames.find((one) => one.warrior === warrior)?.line : null;
      for (const source of [sources[warrior], mirror?.warrior === warrior ? mirror.editor : null]) source?.mark(log.lines[step] ?? null, hit);
    });
  }

  const player = createRoundPlayer(screen, {
    linesAround: 1,
    label: (step) => (log.lines[step] ? `line ${log.lines[step]}` : ""),
    details: registers,
    stopsAt: (step) => sources[log.steps[step][1]]?.breakpointLines().includes(log.lines[step] ?? 0) ?? false,
    onDraw(now) {
      view = now;
      markLines();
      drawBytes();
    },
  });

  /** Goes to the end of a tick. @param {number} tick */
  const goTo = (tick) => player.seek(log.steps.filter((step) => step[0] <= tick).length);

  /** @param {DebugLog["programs"][0]} program @param {number} warrior */
  function sourceView({ source: text }, warrior) {
    if (text === null) return null;
    const [{ name, arch }, source] = [log.warriors[warrior], createSourceView("source")];
    const language = highlighting(arch, architectures.find((one) => one.name === arch)?.register_names ?? []);
    source.load(text, `Source of ${name}`, [language, EditorState.readOnly.of(true), keymap.of(defaultKeymap)], { inputmode: "none" });
    // Breakpoints last from one round of the same warrior to the next.
    const old = sources[warrior];
    if (old?.view.state.doc.eq(source.view.state.doc)) source.setBreakpoints(old.breakpointLines());
    old?.view.destroy();
    source.onBreakpoints = (lines) => mirror?.warrior === warrior && mirror.editor.setBreakpoints(lines);
    return source;
  }

  return {
    element: make("div", { className: "debugger" }, blame, buttons, screen, panes, memory, facts),
    player,
    tick: () => view?.tick ?? 0,
    /** It opens on `tick`, or else at the end. @param {DebugLog} next @param {Child} more More buttons. @param {number} tick */
    show(next, more = null, tick = Infinity) {
      log = next;
      mirror?.editor.mark(null);
      mirror = null;
      sources = log.programs.map(sourceView);
      panes.replaceChildren(...log.warriors.map(({ name }, warrior) =>
        make("div", {}, make("b", {}, named(name)), sources[warrior]?.element ?? soft("Its source is secret, or it has none."))));
      const [first] = log.blames;
      const ending = log.deaths.length ? log.deaths[0].why[0] : `Nobody dies in ${log.ticks} ticks, so the round is a timeout.`;
      blame.replaceChildren(make("p", {}, make("b", {}, first?.sentences[0] ?? ending), " ", prose(first?.sentences.slice(1).join(" ") ?? "")));
      const hit = first?.hit_tick;
      refill(buttons, button("Start", () => goTo(0)), hit ? button("Go to the hit", () => goTo(hit)) : null, more);
      facts.textContent = `On the ${log.rules.cpu} CPU. F4 plays and pauses, F7 steps back and F8 steps. Click a line's number, or press F9 on it, for a breakpoint.`;
      player.show(log, false);
      goTo(tick);
    },
    /** Shows the current line and the breakpoints in the editor too, if it holds a warrior's source. Gives whether it does. @param {SourceView} editor @param {Draft} draft */
    follow(editor, { arch, source }) {
      const warrior = log?.programs.findIndex((one, index) => one.source === source && log.warriors[index].arch === arch) ?? -1;
      if (warrior < 0) {
        mirror?.editor.mark(null);
        mirror = null;
        return false;
      }
      mirror = { editor, warrior };
      editor.onBreakpoints = (lines) => mirror && sources[mirror.warrior]?.setBreakpoints(lines);
      sources[warrior]?.setBreakpoints(editor.breakpointLines());
      markLines();
      return true;
    },
    /** Gives whether the key is one of the debugger's. @param {KeyboardEvent} event */
    press({ key }) {
      const action = { F4: player.toggle, F7: () => player.step(-1), F8: () => player.step(1) }[key];
      if (log) action?.();
      return Boolean(log && action);
    },
  };
}
