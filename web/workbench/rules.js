// The rules with this contest's numbers, and an architecture's card.
import { make, prose, soft, table } from "../common/dom.js";

/** @type {Record<string, string>} */
const CPUS = {
  hardware: "instructions do what they do on a real processor.",
  r2wars: "instructions do what they did at r2con, which departs from real processors in small ways. The editor warns of those.",
};

/** @param {Rules} rules @param {Child} next What to do next. */
export function rulesPanel(rules, next) {
  const hex = (/** @type {number} */ number) => `0x${number.toString(16)}`;
  const match = rules.rounds ? `A match has ${rules.rounds} rounds` : `A match ends at ${rules.wins} round wins for one warrior, or at ${rules.max_timeouts} timeouts`;
  const items = [
    ["The goal", "Two programs in machine code, the warriors, run in one memory. Make the other one crash, usually by writing over its code."],
    ["The arena", `${rules.arena_size} zeroed bytes, from 0 to ${hex(rules.arena_size - 1)}. A warrior has at most ${rules.max_warrior_size} bytes. It is loaded at a random multiple of ${rules.alignment}, and starts at its first byte.`],
    ["Turns", "The warriors get one tick each in turn. An instruction takes its cost plus one of your ticks, so cheap instructions win races."],
    ["Death", "A warrior dies when it runs an invalid instruction or an interrupt, faults, runs outside the arena, or reads or writes outside the arena and the stack."],
    ["Winning", `The last warrior running wins the round. After ${rules.max_ticks} ticks it is a timeout. ${match}, and the most round wins take it.`],
    ["The CPU", `It is \`${rules.cpu}\`: ${CPUS[rules.cpu] ?? ""}`],
    ["Keys", "`Ctrl+Enter` tries the draft, and `F2` explains a line. In a round, `F4` plays, `F7` steps back, `F8` steps and `F9` sets a breakpoint."],
  ];
  return make("div", { id: "rules" }, make("dl", {}, items.map(([term, text]) => [make("dt", {}, term), make("dd", {}, prose(text))])), next);
}

/** @param {Guide["architectures"][0]} card */
export const cardOf = ({ name, registers, notes, instructions }) => [
  make("h2", {}, name),
  make("p", {}, "Registers: ", make("code", {}, registers.join(" "))),
  notes.map((note) => make("p", {}, prose(note))),
  table("costs", ["Instruction", "What it does", "Cost"], instructions.map(([text, meaning, cost]) => [make("code", {}, text), meaning, cost])),
  soft("The editor shows the cost of each of your lines. Point at one to read what it does."),
];
