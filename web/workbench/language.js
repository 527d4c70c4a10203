// Highlighting. It only colours: what a line means is for the assembler to say.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

/** What starts a comment in each family, besides `;` and `//`. @type {Record<string, string>} */
const COMMENTS = { x86: "#", "arm-32": "@", "arm-16": "@", mips: "#", riscv: "#" };
const NUMBERED_REGISTERS = /^(\$\d+|[rxw]\d\d?)$/;
const PREFIXES = /^(rep|repn?[ez]|lock)$/;

const style = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.keyword, class: "mnemonic" },
  { tag: tags.meta, class: "directive" },
  { tag: tags.atom, class: "register" },
  { tag: [tags.number, tags.string], class: "number" },
  { tag: tags.labelName, class: "label" },
]);

/** @param {string} arch @param {string[]} registerNames */
export function highlighting(arch, registerNames) {
  const [mark, registers] = [COMMENTS[arch] ?? COMMENTS[arch.split("-")[0]], new Set(registerNames)];
  const language = StreamLanguage.define({
    startState: () => ({ hasMnemonic: false, isInComment: false }),
    token(stream, state) {
      if (stream.sol()) state.hasMnemonic = false;
      if (state.isInComment || stream.match("/*")) {
        state.isInComment = !stream.match(/.*?\*\//);
        if (state.isInComment) stream.skipToEnd();
        return "comment";
      }
      if (stream.eatSpace()) return null;
      if (stream.match(/^(;|\/\/)/) || (mark && stream.match(mark)) || (!state.hasMnemonic && stream.match("#"))) {
        stream.skipToEnd();
        return "comment";
      }
      if (stream.match(/^("[^"]*"|'[^']*')/)) return "string";
      if (!state.hasMnemonic && stream.match(/^[\w.$]+:/)) return "labelName";
      if (!stream.match(/^[#$%]?[\w.]+/)) {
        stream.next();
        return null;
      }
      const word = stream.current().toLowerCase();
      if (!state.hasMnemonic) {
        state.hasMnemonic = !PREFIXES.test(word);
        return /^[.%]/.test(word) ? "meta" : "keyword";
      }
      const isNumbered = NUMBERED_REGISTERS.test(word) && arch !== "gb";
      if (isNumbered || registers.has(word.replace(/^[$%]/, ""))) return "atom";
      return /^(#?\d|\$[\da-f]+$)/.test(word) ? "number" : null;
    },
  });
  return [language, syntaxHighlighting(style)];
}
