"use strict";
// Users' text reaches the page through textContent only.
const data = JSON.parse(document.getElementById("data").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const SIDES = ["first", "second"];

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function sortBy(heading) {
  const table = heading.closest("table");
  const was = heading.getAttribute("aria-sort");
  const rising = was ? was === "descending" : "rising" in heading.dataset;
  all("[aria-sort]", table).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const compare = "text" in heading.dataset ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
  const rows = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent };
  });
  // Empty cells go last in either direction.
  rows.sort((a, b) => !a.key - !b.key || (rising ? 1 : -1) * compare(a.key, b.key));
  table.tBodies[0].append(...rows.map(({ row }) => row));
}

function describeMatch(match, names) {
  const list = element("ol", "");
  for (const [addresses, winner, ticks, cause] of match.rounds) {
    const item = element("li", "");
    const ending = winner === null ? "timeout" : ` wins on tick ${ticks} (${cause})`;
    if (winner !== null) item.append(element("span", names[winner], SIDES[winner]));
    item.append(ending, element("small", addresses.map((address) => "0x" + address.toString(16)).join(", ")));
    list.append(item);
  }
  const heading = element("h4", data.exact ? "One seeded match" : "The match");
  if (match.replay) heading.append(Object.assign(element("a", "replay file"), { href: match.replay }));
  return [heading, list];
}

function mark([addresses], index) {
  const dot = element("span", index + 1);
  [dot.style.top, dot.style.left] = addresses.map((address) => `${(100 * address) / data.arena}%`);
  return dot;
}

function showDuel(index) {
  const duel = data.duels[index];
  const names = duel.pair.map((id) => data.names[id]);
  all(".chosen").forEach((cell) => cell.classList.remove("chosen"));
  all(`[data-duel="${index}"]`).forEach((cell) => cell.classList.add("chosen"));
  all("[data-name]").forEach((slot) => (slot.textContent = names[slot.dataset.name]));
  all("[data-chance]").forEach((slot) => (slot.textContent = `${(100 * duel.chances[slot.dataset.chance]).toFixed(1)}%`));
  const [a, b] = duel.matches.at(-1).points;
  const result = a === b ? "The match was a draw." : `${names[a > b ? 0 : 1]} won the match.`;
  document.getElementById("verdict").textContent = data.exact ? `Expected points: ${a.toFixed(3)} to ${b.toFixed(3)}.` : result;
  document.querySelector("#map img").src = duel.map;
  document.getElementById("marks").replaceChildren(...duel.matches.at(-1).rounds.map(mark));
  document.getElementById("rounds").replaceChildren(...duel.matches.flatMap((match) => describeMatch(match, names)));
}

function openLinkedWarrior() {
  const target = document.getElementById(location.hash.slice(1));
  if (target?.tagName === "DETAILS") target.open = true;
}

function offerRounds(list) {
  const rounds = JSON.parse(document.getElementById("logs").textContent);
  const show = createRoundPlayer(document.getElementById("player"));
  list.append(...rounds.map((round) => element("option", round.title)));
  list.addEventListener("change", () => show(rounds[list.selectedIndex].log, true));
  show(rounds[0].log, false);
}

all("#watched").forEach(offerRounds);
all(".sortable thead th").forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
for (const kind of ["click", "focusin"]) {
  document.querySelector(".matrix").addEventListener(kind, ({ target }) => target.dataset.duel && showDuel(target.dataset.duel));
}
all("[data-duel]").forEach((cell) => (cell.tabIndex = 0));
addEventListener("hashchange", openLinkedWarrior);
openLinkedWarrior();
if (data.duels.length) showDuel(document.querySelector("[data-duel]").dataset.duel);
