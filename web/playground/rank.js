// Ranking dropped files: the standings, the matrix, and a way into each pair's rounds.
import { bar, button, field, make, named, refill, row, soft, table } from "../common/dom.js";
import { isRefusal } from "../common/refusal.js";
import { chosen, dropped } from "./files.js";

const MOST_FILE_BYTES = 1 << 20;

/** @param {File} file */
const hexOf = async (file) => Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => byte.toString(16).padStart(2, "0")).join("");

/** Fills `element`. @param {HTMLElement} element @param {Ask} ask @param {Workbench} workbench */
export function createRanking(element, ask, { tasks, tabs, watch }) {
  const [results, absent] = [make("div", { id: "ranking" }), make("ul", { id: "absent", className: "warned" })];

  /** @param {Chosen[]} files @param {Watch} options */
  async function load(files, options) {
    /** @type {(WarriorRequest & {path: string})[]} */
    const all = [];
    for (const { path, file } of files.sort((a, b) => a.path.localeCompare(b.path))) {
      const leaveOut = (/** @type {string} */ cause) => absent.append(make("li", {}, named(path), ` does not play: ${cause}`));
      if (file.size > MOST_FILE_BYTES) {
        leaveOut("it is too large");
        continue;
      }
      try {
        all.push({ ...(await ask({ op: "workbench", ask: "file", file: file.name, hex: await hexOf(file) }, options)), path });
      } catch (error) {
        if (options.signal?.aborted || !isRefusal(error, 422)) throw error;
        leaveOut(error.message);
      }
    }
    return all.map(({ path, ...one }) => (all.filter(({ name }) => name === one.name).length > 1 ? { ...one, name: path } : one));
  }

  /** @param {Ranked} ranked @param {WarriorRequest[]} warriors */
  function show({ standings, matches, rules, exact }, warriors) {
    /** @param {string[]} pair */
    const open = (...pair) => watch((seed, options) =>
      ask({ op: "workbench", ask: "debug", warriors: pair.map((name) => warriors.find((one) => one.name === name)), seed }, options));
    const points = new Map(matches.flatMap(({ warriors: [a, b], points }) => [[`${a}\n${b}`, points[0]], [`${b}\n${a}`, points[1]]]));
    /** @param {string} name @param {string} other */
    function cell(name, other) {
      const share = points.get(`${name}\n${other}`);
      if (share === undefined) return "";
      // The two lists below are the keyboard's way in.
      const control = button(share.toFixed(2), () => open(name, other), { tabIndex: -1, ariaLabel: `${share.toFixed(2)}: watch ${name} against ${other}` });
      control.style.setProperty("--share", `${100 * share}%`);
      return control;
    }
    const names = standings.map((one) => one.name);
    const [first, second] = [0, 1].map((place) => make("select", {}, names.map((name, index) => make("option", { value: name, selected: index === place }, name))));
    refill(results, soft(`Expected points ${exact ? "over every placement" : "(an estimate)"}, on the ${rules.cpu} CPU.`),
      table("standings", ["Rank", "Warrior", "Points", "Code"], standings.map((one) =>
        [one.rank, named(one.name), bar(one.points.toFixed(3), one.points, standings[0].points), make("small", {}, `${one.arch} ${one.size} bytes`)])),
      make("h2", {}, "Each row's points against each column"),
      make("div", { className: "scroll", tabIndex: 0 }, table("matrix", ["Warrior", ...names.map((_, index) => `${index + 1}`)],
        names.map((name, index) => [[`${index + 1} `, named(name)], ...names.map((other) => cell(name, other))]))),
      row(field("Warrior", first), field("Opponent", second), button("Watch this pair", () => open(first.value, second.value))));
  }

  /** @param {Chosen[] | Promise<Chosen[]>} files */
  const rank = (files) => tasks.run("Ranking…", async (options) => {
    tabs.show("Rank");
    absent.replaceChildren();
    results.replaceChildren();
    const warriors = await load(await files, options);
    if (warriors.length < 2) throw new Error(`a ranking needs at least 2 warriors, and these files hold ${warriors.length}`);
    show(await ask({ op: "rank", warriors }, options), warriors);
    return `Ranked ${warriors.length} warriors.`;
  });

  /** @param {string} label @param {Partial<HTMLInputElement>} properties */
  function chooser(label, properties) {
    const input = make("input", { type: "file", hidden: true, ...properties });
    input.onchange = () => {
      rank(chosen(input));
      input.value = "";
    };
    return [button(label, () => input.click()), input];
  }

  // These come before the editor's own handlers, which would paste a dropped file into the draft.
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(), true);
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    rank(dropped(event.dataTransfer));
  }, true);
  element.append(make("div", { className: "drop" },
    make("p", {}, "Drop warriors, or a folder of them, anywhere on this page. A name such as ", make("code", {}, "imp.x86-32.asm"), " gives the architecture. No file leaves this browser."),
    row(chooser("Choose files", { id: "files", multiple: true }), chooser("Choose a folder", { id: "folder", webkitdirectory: true }))), results, absent);
}
