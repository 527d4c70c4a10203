"use strict";
// Users' text reaches the page through textContent only.
/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
const all = (selector, root = document) => Array.from(root.querySelectorAll(selector));
const one = (/** @type {string} */ selector) => all(selector)[0];
/** @type {ReportData} */
const data = JSON.parse(one("#data").textContent);
const SIDES = ["first", "second"];

/** @param {string} tag @param {string} text */
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @param {HTMLTableCellElement} heading */
function sortBy(heading) {
  const table = /** @type {HTMLTableElement} */ (heading.closest("table"));
  const was = heading.getAttribute("aria-sort");
  const rising = was ? was === "descending" : "rising" in heading.dataset;
  for (const other of all("[aria-sort]", table)) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  /** @type {(a: string, b: string) => number} */
  const compare = "text" in heading.dataset ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => +a - +b;
  const rows = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent };
  });
  // Empty cells go last in either direction.
  rows.sort((a, b) => +!a.key - +!b.key || (rising ? 1 : -1) * compare(a.key, b.key));
  table.tBodies[0].append(...rows.map(({ row }) => row));
}

/** @param {ReportMatch} match @param {string[]} names */
function describeMatch(match, names) {
  const list = element("ol", "");
  for (const [addresses, winner, ticks, cause] of match.rounds) {
    const item = element("li", "");
    const ending = winner === null ? "timeout" : ` wins on tick ${ticks} (${cause})`;
    if (winner !== null) item.append(element("span", names[winner], SIDES[winner]));
    item.append(ending, element("small", addresses.map((address) => `0x${address.toString(16)}`).join(", ")));
    list.append(item);
  }
  const heading = element("h4", data.exact ? "One seeded match" : "The match");
  if (match.replay) heading.append(Object.assign(element("a", "replay file"), { href: match.replay }));
  return [heading, list];
}

/** @param {ReportRound} round @param {number} index */
function mark([addresses], index) {
  const dot = element("span", `${index + 1}`);
  [dot.style.top, dot.style.left] = addresses.map((address) => `${(100 * address) / data.arena}%`);
  return dot;
}

/** @param {number} index */
function showDuel(index) {
  const duel = data.duels[index];
  const names = duel.pair.map((id) => data.names[id]);
  for (const cell of all(".chosen")) cell.classList.remove("chosen");
  for (const cell of all(`[data-duel="${index}"]`)) cell.classList.add("chosen");
  for (const slot of all("[data-name]")) slot.textContent = names[Number(slot.dataset.name)];
  for (const slot of all("[data-chance]")) slot.textContent = `${(100 * duel.chances[Number(slot.dataset.chance)]).toFixed(1)}%`;
  const last = duel.matches[duel.matches.length - 1];
  const [a, b] = last.points;
  const result = a === b ? "The match was a draw." : `${names[a > b ? 0 : 1]} won the match.`;
  one("#verdict").textContent = data.exact ? `Expected points: ${a.toFixed(3)} to ${b.toFixed(3)}.` : result;
  one("#map img").setAttribute("src", duel.map);
  one("#marks").replaceChildren(...last.rounds.map(mark));
  one("#rounds").replaceChildren(...duel.matches.flatMap((match) => describeMatch(match, names)));
}

function openLinkedWarrior() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

/** @param {HTMLSelectElement} list */
function offerRounds(list) {
  /** @type {{title: string, log: RoundLog}[]} */
  const rounds = JSON.parse(one("#logs").textContent);
  const { show } = createRoundPlayer(one("#player"));
  list.append(...rounds.map((round) => element("option", round.title)));
  list.addEventListener("change", () => show(rounds[list.selectedIndex].log, true));
  show(rounds[0].log, false);
}

for (const list of all("#watched")) offerRounds(/** @type {HTMLSelectElement} */ (list));
for (const heading of all(".sortable thead th")) heading.onclick = () => sortBy(/** @type {HTMLTableCellElement} */ (heading));
for (const kind of ["click", "focusin"]) {
  one(".matrix").addEventListener(kind, ({ target }) => target instanceof HTMLElement && target.dataset.duel && showDuel(+target.dataset.duel));
}
for (const cell of all("[data-duel]")) cell.tabIndex = 0;
addEventListener("hashchange", openLinkedWarrior);
openLinkedWarrior();
// A report of teams has no such cell.
for (const cell of all("[data-duel]").slice(0, 1)) showDuel(Number(cell.dataset.duel));
