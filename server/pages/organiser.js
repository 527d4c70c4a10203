// Removing entries, opening secrets, closing the contest and exporting it.
import { api, button, card, field, form, kept, make, refill, signedIn, statusLine } from "./common.js";
import { progress, standingsTable } from "./standings.js";

function askSecret(main) {
  return new Promise((resolve) => {
    const [secret, status] = [make("input", { id: "secret", type: "password", required: true, autocomplete: "off" }), statusLine()];
    async function signIn() {
      kept.set("organiser", secret.value.trim());
      const who = await signedIn("organiser");
      if (who?.organiser) return resolve(who);
      kept.set("organiser", null);
      throw new Error("that is not the secret; the server prints a new one each time that it starts");
    }
    main.replaceChildren(make("div", { className: "narrow" }, card("Organiser",
      form(() => status.attempt("", signIn), field("The secret that the server printed", secret), make("button", { className: "main" }, "Sign in")), status.line)));
    secret.focus();
  });
}

export async function organiserPage({ main, contest, onStandings }) {
  const known = await signedIn("organiser");
  const { token } = known?.organiser ? known : await askSecret(main);
  const [status, entries] = [statusLine(), make("div", { id: "standings" })];
  const ask = (path, body = {}) => api(`organiser/${path}`, { body, token });

  function opener(what, label) {
    const box = make("input", { type: "checkbox", id: `open-${what}`, checked: contest[`open_${what}`] });
    box.onchange = () => status.attempt("", async () => {
      const wanted = box.checked;
      await ask("open", { [what]: wanted }).catch((error) => {
        box.checked = !wanted;
        throw error;
      });
      return `The ${what} are ${wanted ? "open" : "secret while the contest is open"}.`;
    });
    return make("label", { className: "check" }, box, label);
  }

  const confirmed = (question, action) => () => confirm(question) && status.attempt("", action);
  const close = button("Close the contest", confirmed("Close the contest? All sources and rounds become public, and it cannot be opened again.",
    async () => (await ask("close")) && "The contest is closed."), "main");
  const exportIt = button("Export", () => status.attempt("Exporting…", async () => {
    const { folder } = await ask("export");
    return `Wrote ${folder} on the server's machine. Give it to esilwars tournament, or to esilwars-arena.`;
  }));
  const remover = ({ id, name, player }) => {
    const remove = async () => (await api(`warriors/${id}`, { method: "DELETE", token })) && `Removed ${name}.`;
    return make("button", { type: "button", onclick: confirmed(`Remove ${name} by ${player}?`, remove), "aria-label": `Remove ${name} by ${player}` }, "Remove");
  };
  const signOut = button("Sign out", () => {
    kept.set("organiser", null);
    location.reload();
  });
  main.replaceChildren(make("div", { className: "middle" },
    card("Organiser", opener("rounds", "Let everyone watch rounds, which show the warriors' bytes"), opener("sources", "Let everyone read the sources, and watch rounds"),
      make("div", { className: "row" }, close, exportIt, signOut), status.line),
    card("Entries", entries)));
  onStandings((answer) => {
    close.disabled = answer.closed;
    refill(entries, make("p", {}, progress(answer)), answer.standings.length && standingsTable(answer.standings, { last: remover }));
  });
}
