// The browser's storage, with each contest's keys apart from the others' and from the playground's.
let prefix = "";
let isClosed = false;

/** @param {string} site A contest's id, or `playground`. Gives what its keys start with. */
export function openStorage(site) {
  prefix = `esilwars/${site}/`;
  return prefix;
}

/** Nothing more is written, as after signing out. */
export function closeStorage() {
  isClosed = true;
}

/** A browser's storage may be full or turned off. Values then last as long as the page. @param {() => Storage} area */
function storage(area) {
  /** @type {Map<string, string | null>} */
  const fallback = new Map();
  /** @template T @param {(area: Storage) => T} use @param {() => T} otherwise */
  function attempt(use, otherwise) {
    try {
      return use(area());
    } catch {
      return otherwise();
    }
  }
  return {
    /** @param {string} key */
    get: (key, start = prefix) => fallback.get(start + key) ?? attempt((area) => area.getItem(start + key), () => null),
    /** Gives whether the value will outlast the page. @param {string} key @param {string | null} value */
    set(key, value, start = prefix) {
      if (isClosed) return false;
      fallback.delete(start + key);
      const write = (/** @type {Storage} */ area) => (value === null ? area.removeItem(start + key) : area.setItem(start + key, value));
      attempt(write, () => void fallback.set(start + key, value));
      return !fallback.has(start + key);
    },
    clear() {
      for (const key of attempt(Object.keys, () => [])) if (key.startsWith(prefix)) area().removeItem(key);
    },
  };
}

export const browserStorage = storage(() => localStorage);
export const tabStorage = storage(() => sessionStorage);
