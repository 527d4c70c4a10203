// The organiser's page: signing in, the projector's links, exports and backups.
import { button, card, download, field, form, make, oneAtATime, refill, row, soft, statusLine } from "../common/dom.js";
import { browserStorage } from "../common/storage.js";
import { api, follow, send } from "./api.js";
import { entriesCard, playersCard } from "./organiser-players.js";
import { timeCard, visibilityCard } from "./organiser-stage.js";
import { accountOf, signedIn, signOut } from "./session.js";
import { earlierStages } from "./standings.js";

/** @param {HTMLElement} main @returns {Promise<Account>} */
function askSecret(main) {
  return new Promise((resolve) => {
    const [secret, status] = [make("input", { id: "secret", type: "password", required: true, autocomplete: "off" }), statusLine()];
    async function signIn() {
      const account = await accountOf(secret.value.trim());
      if (!account?.organiser) throw new Error("that is not the secret; the server prints it when it starts");
      browserStorage.set("organiser", account.token);
      resolve(account);
    }
    if (browserStorage.get("organiser")) status.say("⚠ The secret has been replaced. Enter the new one.", "warned");
    main.replaceChildren(make("div", { className: "narrow" }, card("Organiser",
      form(() => status.attempt("", signIn), field("The secret that the server printed", secret), make("button", { className: "main" }, "Sign in")),
      status.line)));
    secret.focus();
  });
}

/** @param {Contest} contest */
function projectorCard(contest) {
  const content = make("div");
  /** @param {Overview} overview */
  function show({ join_code: code }) {
    /** @param {string} hash @param {string} text */
    const link = (hash, text) => make("a", { href: `/projector${hash}`, target: "_blank" }, text);
    refill(content,
      make("p", {}, `Players join at ${contest.address ?? location.origin}`, code ? [" with the code ", make("b", { id: "join-code" }, code), "."] : ", with no code."),
      row(link("", "Open the projector"), code && link(`#${new URLSearchParams({ code })}`, "Open the projector with the join code")));
  }
  return { element: card("Joining", content), show };
}

/** @param {OrganiserActions} actions */
function filesCard({ post, act, token }) {
  const exports = row();
  /** @param {number} stage */
  const exportStage = (stage) => act(null, async () => {
    /** @type {{folder: string}} */
    const { folder } = await post("export", { stage });
    return `Wrote ${folder} on the server's machine. Give it to esilwars tournament, or to esilwars-arena.`;
  });
  const backUp = () => act(null, async () => {
    const name = `contest-${new Date().toISOString().slice(0, 19).replaceAll(":", "-")}.sqlite`;
    download(name, await (await send("organiser/backup", { token })).blob());
    return `Downloaded ${name}.`;
  });
  const replaceSecret = () => act("Replace the organiser's secret? Every other browser must then enter the new one.", async () => {
    /** @type {{token: string}} */
    const secret = await post("secret");
    browserStorage.set("organiser", secret.token);
    alert(`The new secret is ${secret.token}\n\nIt is also in the file organiser.secret, in the contest's folder.`);
    return "The secret is replaced.";
  });
  /** @param {Overview} overview */
  const show = (overview) => refill(exports, button("Export", () => exportStage(overview.stage)),
    earlierStages(overview).map((stage) => button(`Export stage ${stage}`, () => exportStage(stage))), button("Download a backup", backUp));
  const element = card("Files and the secret", soft("An export and a backup both hold the sources."), exports,
    row(button("Replace the secret", replaceSecret), button("Sign out", signOut)));
  return { element, show };
}

/** @param {PageContext} context */
export async function organiserPage({ main, contest }) {
  const { token } = (await signedIn("organiser")) ?? (await askSecret(main));
  const status = statusLine();
  /** @type {OrganiserActions} */
  const actions = {
    token,
    post: (path, body = {}) => api(`organiser/${path}`, { body, token }),
    act: oneAtATime(async (question, action) => {
      if (question && !confirm(question)) return;
      await status.attempt("Working…", action);
      refresh();
    }),
  };
  const cards = [timeCard(actions), visibilityCard(actions), projectorCard(contest), filesCard(actions), entriesCard(actions), playersCard(actions)];
  const [time, visibility, projector, files, entries, players] = cards.map(({ element }) => element);
  const page = make("div", {},
    make("div", { className: "columns" }, make("div", {}, time, visibility, projector, files), make("div", {}, entries, players)),
    make("div", { className: "notice" }, status.line));
  const refresh = follow("organiser", (/** @type {Overview} */ overview) => {
    for (const { show } of cards) show(overview);
    if (!page.isConnected) main.replaceChildren(page);
  }, { token });
}
