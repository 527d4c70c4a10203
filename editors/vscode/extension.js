// Starts `esilwars lsp` for assembly files.
import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
export async function activate() {
  const settings = workspace.getConfiguration("esilwars");
  const server = { command: settings.get("command", "esilwars"), args: ["lsp", ...settings.get("arguments", [])] };
  // Another extension may have claimed these files for its own language.
  const documentSelector = [{ language: "esilwars" }, { pattern: "**/*.{asm,s,nasm}" }];
  client = new LanguageClient("esilwars", "esilwars", server, { documentSelector });
  await client.start();
}

/** @returns {Promise<void> | undefined} */
export function deactivate() {
  return client?.stop();
}
