// The leaders in large type, and their rounds once everyone may see those. It sends no token, so it
// shows no secret even in the organiser's browser.
import { api, make, refill } from "./common.js";
import { progress, standingsTable } from "./standings.js";

const SHOWN = 10;
/** Places in the standings. */
const PAIRS = [[0, 1], [0, 2], [1, 2], [2, 3], [0, 3], [1, 3]];
const PAUSE_MS = 4000;

export function projectorPage({ main, onStandings }) {
  const [ranking, screen] = [make("div", { id: "standings" }), make("div", { id: "screen", hidden: true })];
  const invitation = make("p", { className: "invitation" }, "Join at ", make("b", {}, location.origin));
  const show = createRoundPlayer(screen, { onEnd: () => playIn(PAUSE_MS) });
  let latest, timer;
  let count = 0;

  function playIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(playNext, delay);
  }

  async function playNext() {
    const pairs = PAIRS.filter(([, lower]) => latest.rounds_shown && lower < latest.standings.length);
    const [a, b] = pairs[count % pairs.length]?.map((place) => latest.standings[place].id) ?? [];
    const log = a && (await api(`pairs/${a}/${b}/rounds/${Math.floor(count++ / pairs.length)}`).catch(() => null));
    screen.hidden = !log;
    if (log) show(log, true);
    else playIn(1000);
  }

  main.replaceChildren(make("div", {}, ranking, invitation), screen);
  onStandings((answer) => {
    latest = answer;
    invitation.hidden = answer.closed;
    const more = answer.standings.length > SHOWN ? `${answer.standings.length} warriors. ` : "";
    refill(ranking, answer.standings.length && standingsTable(answer.standings, { count: SHOWN }), make("p", { className: "soft" }, more + progress(answer)));
    if (!timer || !answer.rounds_shown) playIn(0);
  });
}
