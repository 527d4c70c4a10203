// The editor: each line's bytes and cost, the assembler's messages, and what an instruction does.
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { EditorView, gutter, hoverTooltip, keymap } from "@codemirror/view";
import { button, make } from "../common/dom.js";
import { createSourceView, lineMarks, Marker } from "./source-view.js";

/** @type {ReturnType<typeof lineMarks<import("@codemirror/view").GutterMarker>>} */
const listingMarks = lineMarks((field) => gutter({ class: "listing", markers: ({ state }) => state.field(field), renderEmptyElements: true }));

/** A line's cell in the gutter. @param {Listing["lines"]} statements @param {Message[]} messages */
function cell(statements, messages) {
  const error = messages.find((one) => !one.warning);
  if (error) return make("div", { className: "bad", title: error.cause }, "✕ error");
  const bytes = statements.map((one) => one.bytes).join("");
  const costs = statements.flatMap((one) => one.cost ?? []);
  return make("div", { className: messages.length ? "warned" : "", title: messages[0]?.cause ?? bytes },
    make("span", { className: "bytes" }, messages.length > 0 && "⚠", bytes),
    make("span", { className: "cost" }, costs.length > 0 && costs.reduce((a, b) => a + b)));
}

/** @param {Explained[]} instructions */
const explanation = (instructions) => make("div", { className: "explanation" }, instructions.map(({ text, cost, summary, esil }) => [
  make("b", {}, text), ` · cost ${cost}`, make("p", {}, summary), make("div", { className: "esil" }, `ESIL: ${esil || "none"}`),
]));

/** @param {() => void} onInput @param {(line: number) => Promise<Explained[]>} explain */
export function createEditor(onInput, explain) {
  const source = createSourceView("editor");
  const { view } = source;
  const list = make("ul", { id: "messages" });
  const told = make("div", { id: "explained" });

  const hover = hoverTooltip(async ({ state }, position) => {
    const line = state.doc.lineAt(position);
    const instructions = await explain(line.number).catch(() => []);
    return instructions.length ? { pos: position, above: true, create: () => ({ dom: explanation(instructions) }) } : null;
  }, { hideOnChange: true });

  /** What hovering tells, for a keyboard or a touch screen. */
  async function explainLine() {
    const { number } = view.state.doc.lineAt(view.state.selection.main.head);
    const instructions = await explain(number).catch(() => null);
    const none = instructions ? `Line ${number} has no instruction.` : "A line can be explained once the draft assembles.";
    told.replaceChildren(instructions?.length ? explanation(instructions) : none);
    told.scrollIntoView({ block: "nearest" });
  }

  /** The word at a message's line and column. @param {Message} message */
  function placeOf({ line, column }) {
    const { from, text } = view.state.doc.line(Math.min(line, view.state.doc.lines));
    const start = [...text].slice(0, Math.max(0, column - 1)).join("").length;
    return { from: from + start, to: from + start + (text.slice(start).match(/^[^\s,]*/)?.[0].length ?? 0) };
  }

  /** @param {Message} message */
  const wordsOf = ({ cause, help }) => (help ? `${cause} (${help})` : cause);

  /** @param {Message} message */
  function describe(message) {
    const goTo = () => {
      view.dispatch({ selection: { anchor: placeOf(message).from }, scrollIntoView: true });
      view.focus();
    };
    const place = message.line > 0 && button(`Line ${message.line}`, goTo, { className: "link" });
    return make("li", { className: message.warning ? "warned" : "bad" }, message.warning ? "⚠ Warning: " : "✕ Error: ", place, ` ${wordsOf(message)}`);
  }

  const extensions = [
    history(), listingMarks.field, hover,
    // The page handles Ctrl+Enter.
    keymap.of([{ key: "Mod-Enter", run: () => true }, { key: "F2", run: () => Boolean(explainLine()) }, ...defaultKeymap, ...historyKeymap]),
    // Left to replace a selection itself, Chromium adds an inline style, which the pages' policy forbids.
    EditorView.domEventHandlers({
      beforeinput({ inputType, data }, { state }) {
        if (inputType !== "insertText" || data === null || state.selection.main.empty) return false;
        view.dispatch(state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
        return true;
      },
    }),
    EditorView.updateListener.of(({ docChanged }) => {
      if (!docChanged) return;
      told.replaceChildren();
      onInput();
    }),
  ];
  const heading = make("div", { className: "gutter-heading", ariaHidden: "true" }, make("span", {}, "bytes"), make("span", {}, "cost"));
  return {
    element: make("div", {}, heading, source.element, make("div", { ariaLive: "polite" }, list, told)),
    source,
    explainLine,
    text: () => view.state.doc.toString(),
    /** @param {string} text @param {import("@codemirror/state").Extension} language */
    load(text, language) {
      source.load(text, "Source", [extensions, language], { id: "source" });
      list.replaceChildren();
      told.replaceChildren();
    },
    /** It can be undone. @param {string} insert */
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert }, annotations: isolateHistory.of("full") }),
    /** @param {Partial<Listing>} listing Of the present text. */
    show({ lines = [], messages = [] }) {
      const numbers = new Set([...lines, ...messages].map((one) => one.line));
      const draw = (/** @type {number} */ number) => () => cell(lines.filter((one) => one.line === number), messages.filter((one) => one.line === number));
      listingMarks.set(view, [...numbers].map((number) => [number, new Marker(draw(number))]));
      view.dispatch(setDiagnostics(view.state, messages.filter((one) => one.line > 0).map((one) => ({
        ...placeOf(one), severity: one.warning ? "warning" : "error", message: wordsOf(one),
      }))));
      list.replaceChildren(...messages.map(describe));
    },
  };
}
