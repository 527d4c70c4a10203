// Source text in CodeMirror, with breakpoints and a marked line. The editor and the debugger share it.
import { EditorState, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";
import { make } from "../common/dom.js";

const theme = EditorView.theme({
  "&": { height: "100%", backgroundColor: "var(--page)", color: "var(--text)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "inherit" },
  ".cm-content": { caretColor: "var(--text)" },
  ".cm-gutters": { borderColor: "var(--line)", backgroundColor: "var(--card)", color: "var(--soft)" },
  ".cm-lineNumbers, .breakpoints": { cursor: "pointer" },
  ".breakpoints": { width: "1.5ch", color: "var(--bad)", textAlign: "right" },
  ".listing .cm-gutterElement": { width: "var(--listing)", padding: "0 0.6ch" },
  ".listing div div": { display: "flex", gap: "1ch", justifyContent: "space-between", whiteSpace: "nowrap" },
  ".listing .bytes": { overflow: "hidden", textOverflow: "ellipsis" },
  ".listing .cost": { color: "var(--text)" },
  // CodeMirror's own underline is an inline picture, which the pages' policy forbids.
  ".cm-lintRange": { backgroundImage: "none !important", textDecoration: "underline wavy var(--warned)" },
  ".cm-lintRange-error": { textDecorationColor: "var(--bad)" },
  ".current": { backgroundColor: "var(--current)" },
  ".hit": { backgroundColor: "var(--hit)" },
  ".cm-tooltip": { maxWidth: "min(34rem, 90vw)", border: "1px solid var(--edge)", borderRadius: "6px", backgroundColor: "var(--card)" },
  ".explanation": { padding: "0.4rem 0.6rem", overflowWrap: "anywhere" },
  ".explanation p": { margin: "0.2rem 0", fontFamily: "system-ui, sans-serif" },
  ".comment, .esil": { color: "var(--soft)" },
  ".mnemonic": { color: "var(--blue)" },
  ".directive": { color: "var(--violet)" },
  ".register": { color: "var(--accent)" },
  ".number": { color: "var(--orange)" },
  ".label, .warned": { color: "var(--warned)" },
  ".bad": { color: "var(--bad)" },
});

export class Marker extends GutterMarker {
  /** @param {() => Node} draw */
  constructor(draw) {
    super();
    this.toDOM = draw;
  }
}

/**
 * Marks on lines, which move with the text as it is edited.
 * @template {import("@codemirror/state").RangeValue} T
 * @param {(field: StateField<RangeSet<T>>) => import("@codemirror/state").Extension} show
 */
export function lineMarks(show) {
  /** @type {import("@codemirror/state").StateEffectType<RangeSet<T>>} */
  const replace = StateEffect.define();
  /** @type {StateField<RangeSet<T>>} */
  const field = StateField.define({
    create: () => RangeSet.empty,
    update: (marks, change) => change.effects.find((one) => one.is(replace))?.value ?? marks.map(change.changes),
    provide: show,
  });
  /** @param {EditorView} view @param {[line: number, mark: T][]} marks */
  function set(view, marks) {
    const { doc } = view.state;
    const ranges = marks.filter(([line]) => line >= 1 && line <= doc.lines).map(([line, mark]) => mark.range(doc.line(line).from));
    view.dispatch({ effects: replace.of(RangeSet.of(ranges, true)) });
  }
  return { field, set };
}

const DOT = new Marker(() => document.createTextNode("●"));
/** @type {ReturnType<typeof lineMarks<GutterMarker>>} */
const breakpoints = lineMarks(() => []);
/** @type {ReturnType<typeof lineMarks<Decoration>>} */
const highlights = lineMarks((field) => EditorView.decorations.from(field));

/** @param {string} className */
export function createSourceView(className) {
  // In a shadow root CodeMirror needs no inline style, which the pages' policy forbids.
  const element = make("div", { className });
  const root = element.attachShadow({ mode: "open" });
  const view = new EditorView({ root, parent: root });

  function breakpointLines() {
    const lines = new Set();
    for (const mark = view.state.field(breakpoints.field).iter(); mark.value; mark.next()) lines.add(view.state.doc.lineAt(mark.from).number);
    return /** @type {number[]} */ ([...lines]);
  }

  /** @param {number} position */
  function toggle(position) {
    const [line, lines] = [view.state.doc.lineAt(position).number, breakpointLines()];
    source.setBreakpoints(lines.includes(line) ? lines.filter((one) => one !== line) : [...lines, line]);
    source.onBreakpoints(breakpointLines());
    return true;
  }

  const domEventHandlers = { mousedown: (/** @type {unknown} */ _, /** @type {{from: number}} */ line) => toggle(line.from) };
  const source = {
    element,
    view,
    breakpointLines,
    /** Hears those that the user sets. @type {(lines: number[]) => void} */
    onBreakpoints: () => {},
    /** @param {number[]} lines */
    setBreakpoints: (lines) => breakpoints.set(view, lines.map((line) => [line, DOT])),
    /**
     * Starts afresh, with nothing to undo.
     * @param {string} text @param {string} label @param {import("@codemirror/state").Extension[]} more @param {Record<string, string>} attributes
     */
    load(text, label, more, attributes = {}) {
      const extensions = [
        theme, EditorView.lineWrapping, breakpoints.field, highlights.field,
        gutter({ class: "breakpoints", markers: ({ state }) => state.field(breakpoints.field), domEventHandlers, renderEmptyElements: true }),
        lineNumbers({ domEventHandlers }),
        keymap.of([{ key: "F9", run: ({ state }) => toggle(state.selection.main.head) }]),
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0", ...attributes }),
        more,
      ];
      view.setState(EditorState.create({ doc: text, extensions }));
    },
    /** Marks the line that runs next and the one that was hit, and brings one into view. @param {number | null} current @param {number | null} hit */
    mark(current, hit = null) {
      highlights.set(view, [[current ?? 0, Decoration.line({ class: "current" })], [hit ?? 0, Decoration.line({ class: "hit" })]]);
      const line = hit ?? current;
      if (!line || line > view.state.doc.lines) return;
      // CodeMirror's own scrolling would move the page too.
      const [{ top, bottom }, box] = [view.lineBlockAt(view.state.doc.line(line).from), view.scrollDOM];
      if (top < box.scrollTop || bottom + 8 > box.scrollTop + box.clientHeight) box.scrollTop = top - box.clientHeight / 2;
    },
  };
  source.load("", "Source", []);
  return source;
}
