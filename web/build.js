// Bundles the pages. usage: node web/build.js contest|playground FOLDER
import { readFileSync } from "node:fs";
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
