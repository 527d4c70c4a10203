// Times the playground's requests under Node. `tools/benchmark.py playground` runs it.
import { readdirSync, readFileSync } from "node:fs";

import { loadEngine } from "./engine.js";

const [module, folder] = process.argv.slice(2);
const ask = await loadEngine(await WebAssembly.compile(readFileSync(module)));
/** @type {{name: string, arch: string, source: string}[]} */
const field = readdirSync(folder).map((file) => {
  const [name, arch] = file.split(".");
  return { name, arch, source: readFileSync(`${folder}/${file}`, "utf8") };
});
const [warrior, opponent] = field;
const requests = {
  guide: { op: "workbench", ask: "guide" },
  assemble: { op: "assemble", warrior },
  try: { op: "workbench", ask: "try", warrior },
  "a round to debug": { op: "workbench", ask: "debug", warriors: [warrior, opponent], seed: 1 },
  "rank 4": { op: "rank", warriors: field.slice(0, 4) },
  "rank 16": { op: "rank", warriors: field.slice(0, 16) },
};

console.log("\n| request | ms at first | ms again |\n|---|--:|--:|");
for (const [name, request] of Object.entries(requests)) {
  const times = [0, 1].map(() => {
    const start = performance.now();
    const { error } = ask(request);
    if (error) throw new Error(error);
    return (performance.now() - start).toFixed(1);
  });
  console.log(`| ${name} | ${times.join(" | ")} |`);
}
