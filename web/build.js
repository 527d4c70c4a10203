// Bundles the pages. usage: node web/build.js contest|playground FOLDER
import { appendFileSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const [site, outdir] = process.argv.slice(2);
/** @param {string} relative */
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const entries = {
  boot: "common/boot.js",
  icon: "common/icon.svg",
  index: `${site}/index.html`,
  main: `${site}/main.js`,
  style: `${site}/site.css`,
  ...(site === "playground" && { worker: "playground/worker.js" }),
};

await build({
  entryPoints: Object.entries(entries).map(([out, file]) => ({ out, in: path(file) })),
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
  loader: { ".html": "copy", ".svg": "copy" },
  // The report holds the round player as a plain script, so that file has no `export`.
  inject: [path("../assets/player/player.js")],
  plugins: [{
    name: "round-player",
    setup: (bundler) => bundler.onLoad({ filter: /player\.js$/ }, (file) => ({
      contents: `${readFileSync(file.path, "utf8")}\nexport { createRoundPlayer };`,
    })),
  }],
});

// The bundled libraries' licences ask that their text goes with every copy.
const { packages } = JSON.parse(readFileSync(path("../package-lock.json"), "utf8"));
const bundled = Object.keys(packages).filter((folder) => folder && !packages[folder].dev);
const licences = new Set(bundled.map((folder) => readFileSync(path(`../${folder}/LICENSE`), "utf8")));
appendFileSync(`${outdir}/main.js`, `/* This file holds CodeMirror and its dependencies.\n\n${[...licences].join("\n")}*/\n`);
