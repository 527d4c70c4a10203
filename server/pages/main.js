// Shows the page that the path asks for.
import { api, follow, make } from "./common.js";
import { organiserPage } from "./organiser.js";
import { projectorPage } from "./projector.js";
import { standingsPage } from "./standings.js";
import { pairPage, warriorPage } from "./warrior.js";
import { writePage } from "./write.js";

const PAGES = { "": writePage, standings: standingsPage, warriors: warriorPage, pairs: pairPage, projector: projectorPage, organiser: organiserPage };
const [, name, ...numbers] = location.pathname.split("/");
const main = document.querySelector("main");

function describe({ closed, deadline }) {
  if (closed) return "Closed";
  return deadline ? `Open until ${new Date(deadline).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}` : "Open for entries";
}

document.body.className = name;
[...document.querySelectorAll("nav a")].find((link) => link.pathname === location.pathname)?.setAttribute("aria-current", "page");
try {
  const contest = await api("contest");
  document.title = document.getElementById("title").textContent = contest.title;
  const listeners = [];
  let latest;
  const onStandings = (listener) => {
    listeners.push(listener);
    if (latest) listener(latest);
  };
  follow("standings", (standings) => {
    latest = standings;
    document.getElementById("state").textContent = describe({ ...contest, closed: standings.closed });
    listeners.forEach((listener) => listener(standings));
  });
  await PAGES[name]({ main, contest, numbers, onStandings });
} catch (error) {
  main.replaceChildren(make("p", { className: "status bad", role: "alert" }, `✕ ${error.message}`));
}
