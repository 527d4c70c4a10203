// The workbench without a server.
import { button, byId, causeOf, make, reload } from "../common/dom.js";
import { browserStorage, openStorage } from "../common/storage.js";
import { browserStore } from "../workbench/browser-store.js";
import { createWorkbench } from "../workbench/workbench.js";
import { hasLink, linkedRound, linkTo } from "./link.js";
import { createRanking } from "./rank.js";
import { loadWorkers } from "./workers.js";

/** @param {Draft} draft */
const warriorOf = ({ arch, source }) => ({ name: "your draft", arch, source });

/** The rules' CPU. Choosing another reloads the page, which keeps every draft. */
function chooseCpu() {
  const choice = /** @type {HTMLSelectElement} */ (byId("cpu-model"));
  choice.value = browserStorage.get("cpu") ?? "hardware";
  choice.onchange = () => {
    browserStorage.set("cpu", choice.value);
    reload();
  };
  return choice.value;
}

async function start() {
  openStorage("playground");
  const [rules, createPool] = [{ cpu: chooseCpu() }, await loadWorkers()];
  // Typing has its own workers, so that it never waits for a long task, nor loses a warm engine to its cancelling.
  const [quick, ask] = [createPool(), createPool()].map((pool) => /** @type {Ask} */ ((request, watch) => pool({ rules, ...request }, watch)));
  /** @type {Guide} */
  const guide = await ask({ op: "workbench", ask: "guide" });
  /** @type {Engine} */
  const engine = {
    assemble: (draft) => quick({ op: "assemble", warrior: warriorOf(draft) }),
    explain: (draft, line) => quick({ op: "workbench", ask: "explain", warrior: warriorOf(draft), line }),
    trial: (draft, watch) => ask({ op: "workbench", ask: "try", warrior: warriorOf(draft) }, watch),
    round: (draft, opponent, place, watch) =>
      ask({ op: "workbench", ask: "debug", warriors: [warriorOf(draft), guide.examples.find(({ name }) => name === opponent)], ...place }, watch),
    lesson: (lesson, draft, watch) => ask({ op: "workbench", ask: "lesson", lesson, warrior: warriorOf(draft) }, watch),
  };

  /** @param {DebugLog} log @param {boolean} isOfDraft */
  function roundActions(log, isOfDraft) {
    const { status } = workbench.tasks;
    const link = make("input", { id: "link", readOnly: true, hidden: true, ariaLabel: "Link to this tick" });
    const share = () => status.attempt("", async () => {
      Object.assign(link, { value: await linkTo(log, workbench.tick()), hidden: false }).select();
      const isCopied = await navigator.clipboard?.writeText(link.value).then(() => true, () => false);
      return `The link ${isCopied ? "is copied" : "is selected, ready to copy"}. It holds the warriors' code.`;
    });
    const edits = log.programs.map(({ source }, index) => {
      const { name, arch } = log.warriors[index];
      const edit = () => status.attempt("", async () => workbench.draft.replaceWith({ name, arch, source: source ?? "" }, `“${name}”`));
      return !isOfDraft && source !== null && button(`Edit ${name.slice(0, 20)}`, edit);
    });
    return [button("Link to this tick", share), edits, link];
  }

  const ranking = make("div", { id: "rank" });
  const workbench = createWorkbench({ engine, guide, store: browserStore("drafts", (draft) => draft.arch), panels: { Rank: ranking }, roundActions });
  createRanking(ranking, ask, workbench);
  byId("main").replaceChildren(workbench.element());

  async function openLink() {
    if (!hasLink()) return;
    try {
      const { tick, at, ...round } = await linkedRound();
      workbench.watch((seed, watch) => ask({ op: "workbench", ask: "debug", ...round, ...(seed ? { seed } : { at }) }, watch), { tick });
    } catch (error) {
      workbench.tasks.status.say(`✕ ${causeOf(error)}`, "bad");
    }
  }
  addEventListener("hashchange", openLink);
  openLink();
}

start().catch((error) => byId("main").replaceChildren(make("p", { className: "status bad", role: "alert" }, `✕ ${causeOf(error)}`)));
