import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import test from "node:test";

import { loadEngine } from "./engine.js";

const ask = await loadEngine(await WebAssembly.compile(readFileSync(process.env.ESILWARS_WASM)));
const files = ["warriors/dwarf.x86-32.asm", "warriors/avalanche.arm-32.asm"];
const warriors = files.map((file) => {
  const [name, arch] = file.split("/")[1].split(".");
  return { name, arch, source: readFileSync(file, "utf8") };
});
const command = (...words) =>
  JSON.parse(
    execFileSync(process.env.ESILWARS, [...words, ...files, "--json"], { stdio: "pipe" }),
    (key, value) => (key === "command" ? undefined : value),
  );

test("an exact pair has the command's odds", () => {
  const answer = ask({ op: "odds", warriors });
  assert.equal(answer.exact, true);
  assert.deepEqual(answer, command("odds"));
});

test("a match is the command's", () => {
  assert.deepEqual(ask({ op: "battle", warriors, seed: 7 }), command("battle", "--seed", "7"));
});

test("a bad source is refused with its line, and the next request is answered", () => {
  const refusal = ask({ op: "battle", warriors: [{ source: "nop\nnopp" }, { hex: "cc" }] });
  assert.equal(refusal.messages[0].line, 2);
  assert.equal(ask({ op: "lift", code: "90" }).text, "nop");
});

test("capstone and Rust can both allocate, whichever is first", async () => {
  const fresh = await loadEngine(await WebAssembly.compile(readFileSync(process.env.ESILWARS_WASM)));
  assert.equal(fresh({ op: "workbench", ask: "guide" }).architectures.length, 11);
  assert.equal(fresh({ op: "lift", arch: "arm-32", code: "0000a0e1" }).text, "mov r0, r0");
});
