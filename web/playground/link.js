// A round as a link. It is all in the fragment, which no request sends on.
const PREFIX = "#round=";
const MOST_BYTES = 4 << 20;

/** @param {DebugLog} log @param {number} tick */
export async function linkTo(log, tick) {
  const warriors = log.warriors.map(({ name, arch, bytes }, index) => {
    const { source } = log.programs[index];
    return source === null ? { name, arch, hex: bytes } : { name, arch, source };
  });
  /** @type {LinkedRound} */
  const round = { warriors, rules: log.rules, at: log.placement, tick };
  const packed = new Blob([JSON.stringify(round)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const digits = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return location.href.split("#")[0] + PREFIX + digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export const hasLink = () => location.hash.startsWith(PREFIX);

/** The engine checks the rest of it. @returns {Promise<LinkedRound>} */
export async function linkedRound() {
  try {
    const text = atob(location.hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    let size = 0;
    const limit = new TransformStream({
      transform(chunk, next) {
        size += chunk.length;
        if (size > MOST_BYTES) next.error();
        else next.enqueue(chunk);
      },
    });
    const packed = new Blob([Uint8Array.from(text, (char) => char.charCodeAt(0))]).stream();
    const { warriors, rules, at, tick } = await new Response(packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).json();
    return { warriors, rules, at, tick: Number(tick) || 0 };
  } catch {
    throw new Error("this link is damaged or cut short");
  }
}
