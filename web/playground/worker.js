// Answers requests of engine/api, away from the page's thread. Its first message is the engine's module.
import { loadEngine } from "../engine/engine.js";

/** @type {ReturnType<typeof loadEngine> | undefined} */
let engine;

self.onmessage = async ({ data }) => {
  if (!engine) {
    engine = loadEngine(data, (done, total) => postMessage({ progress: [done, total] }));
    // The first request reports a failure to start.
    engine.catch(() => {});
    return;
  }
  try {
    postMessage({ answer: (await engine)(data) });
  } catch (error) {
    postMessage({ failure: `${error}` });
  }
};
