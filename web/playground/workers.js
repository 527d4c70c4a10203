// The engine, in workers. Cancelling a request ends its worker.
import { byId } from "../common/dom.js";
import { Refusal } from "../common/refusal.js";

const RETRY_MS = 2000;

/** Tries until it arrives. @template T @param {string} file @param {(response: Response) => Promise<T>} read @returns {Promise<T>} */
async function fetchFile(file, read) {
  for (;;) {
    const content = await fetch(file).then((response) => (response.ok ? read(response) : null)).catch(() => null);
    if (content) return content;
    byId("offline").hidden = false;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Gives a function that makes a pool of workers. It needs no connection from then on. */
export async function loadWorkers() {
  // Not every static host gives wasm the media type that streaming needs.
  const [wasm, script] = await Promise.all([
    fetchFile("engine.wasm", (response) => response.arrayBuffer()),
    fetchFile("worker.js", (response) => response.text()),
  ]);
  byId("offline").hidden = true;
  const [module, url] = [await WebAssembly.compile(wasm), URL.createObjectURL(new Blob([script], { type: "text/javascript" }))];

  function start() {
    const worker = new Worker(url, { type: "module" });
    worker.postMessage(module);
    return worker;
  }

  /** @returns {Ask} */
  return function createPool() {
    const idle = [start()];
    return (request, { signal, onProgress } = {}) => new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const worker = idle.pop() ?? start();
      /** @param {string} cause */
      function end(cause) {
        worker.terminate();
        reject(new Refusal(cause, 422));
      }
      const cancel = () => end("cancelled");
      signal?.addEventListener("abort", cancel);
      worker.onerror = () => end("the engine could not start");
      worker.onmessage = ({ data: { progress, failure, answer } }) => {
        if (progress) return onProgress?.(progress[0], progress[1]);
        signal?.removeEventListener("abort", cancel);
        if (failure) return end(`the engine stopped: ${failure}`);
        idle.push(worker);
        if (answer.error) reject(new Refusal(answer.error, 422, answer.messages));
        else resolve(answer);
      };
      worker.postMessage(request);
    });
  };
}
