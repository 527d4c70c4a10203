// The event on one screen. It sends no token, so it shows no secret even in the organiser's browser.
import { bar, make, refill, soft } from "../common/dom.js";
import { api, POLL_MS } from "./api.js";
import { linkedCode } from "./join.js";
import { progress } from "./standings.js";

const SHOWN = 10;
const SHOWN_WINNERS = 2;
/** Places in the standings. */
const PAIRS = [[0, 1], [0, 2], [1, 2], [2, 3], [0, 3], [1, 3]];
const PAUSE_MS = 4000;
/** The white border that scanners need, in modules. */
const QUIET_ZONE = 4;

/** @param {HTMLCanvasElement} canvas */
const penOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const ruler = penOf(make("canvas"));
ruler.font = "bold 100px system-ui, sans-serif";

/** One line, which the style sheet shrinks until it fits. @param {string} text @param {string} className */
function fitted(text, className) {
  const line = make("bdi", { className: `fitted ${className}` }, text);
  line.style.setProperty("--ems", `${ruler.measureText(text).width / 100}`);
  return line;
}

/** @param {HTMLCanvasElement} canvas @param {string} text */
async function drawQr(canvas, text) {
  /** @type {{width: number, dark: boolean[]} | null} */
  const code = await api("qr", { body: { text } }).catch(() => null);
  if (!code) return void setTimeout(drawQr, POLL_MS, canvas, text);
  canvas.width = canvas.height = code.width + 2 * QUIET_ZONE;
  for (const [index, isDark] of code.dark.entries()) {
    if (isDark) penOf(canvas).fillRect(QUIET_ZONE + (index % code.width), QUIET_ZONE + Math.floor(index / code.width), 1, 1);
  }
}

/** @param {Contest} contest */
function createInvitation(contest) {
  const isLocal = /^(localhost|127\..*|0\.0\.0\.0|\[::1?\])$/.test(location.hostname);
  const address = (isLocal && contest.address) || location.origin;
  const code = contest.needs_code && linkedCode();
  const qr = make("canvas", { id: "qr", role: "img", ariaLabel: `A QR code of ${address}` });
  drawQr(qr, code ? `${address}/#${new URLSearchParams({ code })}` : address);
  return make("div", { id: "invitation" }, qr, make("div", { className: "lines" }, soft("Join at"), fitted(address, "large"),
    code ? [soft("with the code"), fitted(code, "large good")] : contest.needs_code && soft("The organiser has the join code.")));
}

/** Plays the leaders' rounds in turn, while everyone may see them. @param {HTMLElement} screen @param {() => Standings} latest */
function playRounds(screen, latest) {
  const { show } = createRoundPlayer(screen, { onEnd: () => playIn(PAUSE_MS) });
  let [timer, count] = [0, 0];
  /** @param {number} delay */
  function playIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(playNext, delay);
  }
  async function playNext() {
    const { standings, rounds_shown: isShown } = latest();
    const pairs = PAIRS.filter(([, lower]) => isShown && lower < standings.length);
    const [a, b] = pairs[count % pairs.length]?.map((place) => standings[place].id) ?? [];
    const path = `pairs/${a}/${b}/rounds/${Math.floor(count++ / pairs.length)}`;
    /** @type {RoundLog | null} */
    const log = a ? await api(path, { signal: AbortSignal.timeout(30_000) }).catch(() => null) : null;
    screen.hidden = !log || !latest().rounds_shown;
    if (log) show(log, true);
    else playIn(1000);
  }
  playIn(0);
}

/** @param {Standings} answer */
function announcement({ standings, frozen, pairs, pairs_played: played }) {
  const winners = standings.filter(({ rank }) => rank === 1);
  if (frozen || played < pairs || !winners.length) return [soft("The contest is closed"), winners.length > 0 && fitted("Results soon", "large")];
  const more = winners.length - SHOWN_WINNERS;
  return [
    soft(winners.length > 1 ? `${winners.length} warriors share first place` : "The winner is"),
    winners.slice(0, SHOWN_WINNERS).map(({ name, player }) => [fitted(name, "large good"), fitted(`by ${player}`, "")]),
    more > 0 && soft(`and ${more} more`),
  ];
}

/** @param {PageContext} context */
export function projectorPage({ main, contest, onStandings }) {
  const [ranking, screen] = [make("div", { id: "standings" }), make("div", { id: "screen", hidden: true })];
  const [invitation, winner] = [createInvitation(contest), make("div", { id: "winner", className: "lines", hidden: true })];
  /** @type {Standings} */
  let latest;
  main.replaceChildren(ranking, make("aside", {}, invitation, winner, screen));
  onStandings((answer) => {
    if (!latest) playRounds(screen, () => latest);
    latest = answer;
    const { standings, closed } = answer;
    [invitation.hidden, winner.hidden] = [closed, !closed];
    if (!answer.rounds_shown) screen.hidden = true;
    refill(winner, closed && announcement(answer));
    const leaders = standings.slice(0, SHOWN).map(({ rank, name, player, points }) => make("li", {},
      make("b", {}, rank), make("div", { className: "lines" }, fitted(name, "name"), fitted(player, "soft")), bar(points.toFixed(3), points, standings[0].points)));
    refill(ranking, make("ol", {}, leaders), soft(standings.length > SHOWN && `${standings.length} warriors. `, progress(answer)));
  });
}
