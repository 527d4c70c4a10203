// Calls the engine's wasm module.

/**
 * Gives a function from a request of `engine/api` to its answer, or to `{error, messages}`.
 * @param {WebAssembly.Module} module @param {(done: number, total: number) => void} progress It hears how long work is going.
 * @returns {Promise<(request: object) => any>}
 */
export async function loadEngine(module, progress = () => {}) {
  // Libraries import some functions for files and random numbers, which the engine never calls.
  const unused = () => {
    throw new Error("the engine has no system to call");
  };
  /** @type {WebAssembly.Imports} */
  const imports = {};
  for (const one of WebAssembly.Module.imports(module)) imports[one.module] = { ...imports[one.module], [one.name]: unused };
  imports.host = { progress };
  const instance = await WebAssembly.instantiate(module, imports);
  const engine =
    /** @type {{memory: WebAssembly.Memory, buffer(length: number): number, answer(): number}} */ (
      instance.exports
    );
  /** @param {number} length */
  const buffer = (length) => {
    // Growing the memory replaces `memory.buffer`, so the address comes first.
    const address = engine.buffer(length) >>> 0;
    return new Uint8Array(engine.memory.buffer, address, length);
  };
  return (request) => {
    const bytes = new TextEncoder().encode(JSON.stringify(request));
    buffer(bytes.length).set(bytes);
    return JSON.parse(new TextDecoder().decode(buffer(engine.answer())));
  };
}
