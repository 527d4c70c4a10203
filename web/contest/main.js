// Shows the page that the path asks for, and the contest's state above it.
import { byId, causeOf, make, reload } from "../common/dom.js";
import { api, follow, isPassing, POLL_MS } from "./api.js";
import { organiserPage } from "./organiser.js";
import { projectorPage } from "./projector.js";
import { startSession } from "./session.js";
import { stagePage, standingsPage } from "./standings.js";
import { timeLeft, timeText } from "./time.js";
import { pairPage, warriorPage } from "./warrior.js";
import { writePage } from "./write.js";

/** @type {Record<string, (context: PageContext) => unknown>} */
const PAGES = {
  "": writePage, standings: standingsPage, stages: stagePage, warriors: warriorPage, pairs: pairPage,
  projector: projectorPage, organiser: organiserPage,
};
const [, name, ...ids] = location.pathname.split("/");
const main = byId("main");

/** @param {Stage} stage */
function showState({ stage, closed, deadline }) {
  // The projector needs the room for the title, and shows the time left.
  const open = deadline && name !== "projector" ? `Open until ${timeText(deadline)}` : "Open for entries";
  byId("state").textContent = `${stage > 1 ? `Stage ${stage} · ` : ""}${closed ? "Closed" : open}`;
  byId("time-left").textContent = deadline && !closed ? timeLeft(deadline) : "";
}

/** What only a restart of the server can change. @param {Contest} contest */
const settingsOf = ({ id, title, rules, architectures, address, needs_code, warriors_per_player }) =>
  JSON.stringify([id, title, rules, architectures, address, needs_code, warriors_per_player]);

/** Gives `onStandings`. @param {Contest} contest @returns {PageContext["onStandings"]} */
function followStandings(contest) {
  /** @type {((standings: Standings) => void)[]} */
  const listeners = [];
  /** @type {Standings | undefined} */
  let latest;
  follow("standings", async (/** @type {Standings} */ standings) => {
    if (standings.run !== latest?.run && settingsOf(await api("contest")) !== settingsOf(contest)) return reload();
    latest = standings;
    showState(standings);
    for (const listener of listeners) listener(standings);
  });
  setInterval(() => latest && showState(latest), 250);
  return (listener) => {
    listeners.push(listener);
    if (latest) listener(latest);
  };
}

/** Waits for a server that is starting. @returns {Promise<Contest>} */
const loadContest = () => api("contest").catch(async () => {
  byId("offline").hidden = false;
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  return loadContest();
});

async function start() {
  const contest = await loadContest();
  document.title = byId("title").textContent = contest.title;
  byId("cpu").textContent = `${contest.rules.cpu} CPU`;
  await startSession(contest);
  await PAGES[name]({ main, contest, ids, onStandings: followStandings(contest) });
}

document.body.className = name;
for (const link of document.querySelectorAll("a")) if (link.pathname === location.pathname) link.ariaCurrent = "page";
start().catch((error) => {
  main.replaceChildren(make("p", { className: "status bad", role: "alert" }, `✕ ${causeOf(error)}`));
  if (!isPassing(error)) return;
  main.append(make("p", {}, "Trying again…"));
  setTimeout(() => loadContest().then(reload), POLL_MS);
});
