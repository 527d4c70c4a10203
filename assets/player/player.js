"use strict";
// Draws the events of one round, as the engine logged them. It runs no warrior's code, and users'
// text reaches the page through textContent only.

/**
 * Fills `root`. `show(log, isPlaying)` then shows a round.
 * @param {HTMLElement} root @param {RoundHooks} hooks @returns {RoundPlayer}
 */
// biome-ignore lint/correctness/noUnusedVariables: the pages that load this script call it.
function createRoundPlayer(root, { onEnd, onDraw, label, details, stopsAt, linesAround } = {}) {
  const COLOURS = ["#5aa2ff", "#f59a47", "#4fd6a8", "#e58ad8", "#e8d35a", "#ef6f86", "#a99bfa", "#6fd8ee"];
  const SECONDS_A_ROUND = 10;
  const LINES_BEHIND = linesAround ?? 3;
  const LINES_AHEAD = linesAround ?? 2;
  const LISTED_WARRIORS = 8;

  /** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, properties?: Partial<HTMLElementTagNameMap[K]>, ...children: (Node | string)[]) => HTMLElementTagNameMap[K]} */
  const make = (tag, properties = {}, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const hex = (/** @type {number} */ address) => `0x${address.toString(16).padStart(3, "0")}`;
  const bytesOf = (/** @type {string} */ text) => Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
  const colour = (/** @type {number} */ warrior) => COLOURS[warrior % COLOURS.length];
  const letter = (/** @type {number} */ warrior) => (warrior < 26 ? String.fromCharCode(65 + warrior) : String(warrior + 1));

  /** @type {RoundLog} */
  let log;
  let [arena, writers, applied, timer] = [new Uint8Array(), new Int16Array(), 0, 0];
  // A fraction of a step carries over between frames.
  let position = 0;

  const canvas = make("canvas");
  canvas.setAttribute("role", "img");
  const button = (/** @type {string} */ label, /** @type {() => void} */ action) => make("button", { type: "button", onclick: action }, label);
  const toggle = () => (timer ? pause() : play());
  const playButton = button("Play", toggle);
  const slider = make("input", { type: "range", min: "0", oninput: () => seek(+slider.value) });
  slider.setAttribute("aria-label", "Instructions played");
  const speed = make("select", {}, ...[0.25, 1, 4].map((rate) => make("option", { value: `${rate}`, selected: rate === 1 }, `${rate}×`)));
  speed.setAttribute("aria-label", "Speed");
  const clock = make("span", { className: "round-clock" });
  const controls = make("div", { className: "round-controls" }, playButton, button("Back", () => seek(applied - 1)),
    button("Step", () => seek(applied + 1)), button("End", () => seek(Infinity)), speed, clock, slider);
  const listings = make("div", { className: "round-listings" });
  const ending = make("div", { className: "round-ending" });
  ending.setAttribute("aria-live", "polite");
  const side = make("div", { className: "round-side" }, listings, ending);
  root.classList.add("round");
  root.replaceChildren(make("div", { className: "round-body" }, make("div", { className: "round-arena" }, canvas, controls), side));

  /** @param {number} address @param {string} text @param {number} warrior */
  function write(address, text, warrior) {
    const bytes = bytesOf(text).subarray(0, arena.length - address);
    arena.set(bytes, address);
    writers.fill(warrior, address, address + bytes.length);
  }

  /** @param {number} count */
  function goTo(count) {
    if (count < applied) {
      arena = new Uint8Array(log.arena_size);
      writers = new Int16Array(log.arena_size).fill(-1);
      for (const [warrior, { address, bytes }] of log.warriors.entries()) write(address, bytes, warrior);
      applied = 0;
    }
    for (; applied < count; applied++) {
      const [, warrior, , , , writes] = log.steps[applied];
      for (const [address, text] of writes) write(address, log.strings[text], warrior);
    }
    draw();
  }

  /** @param {number} count */
  function seek(count) {
    pause();
    position = Math.max(0, Math.min(count, log.steps.length));
    goTo(position);
  }

  function pause() {
    cancelAnimationFrame(timer);
    timer = 0;
    playButton.textContent = "Play";
  }

  function play() {
    if (applied === log.steps.length) {
      seek(0);
      if (applied < log.steps.length && stopsAt?.(0)) return;
    }
    playButton.textContent = "Pause";
    let last = 0;
    const frame = (/** @type {number} */ now) => {
      const perSecond = Math.max(4, log.steps.length / SECONDS_A_ROUND) * +speed.value;
      position = Math.min(log.steps.length, position + (Math.min(now - (last || now), 200) / 1000) * perSecond);
      last = now;
      for (let next = applied + 1; next <= position && next < log.steps.length; next++) if (stopsAt?.(next)) return seek(next);
      if (Math.floor(position) !== applied) goTo(Math.floor(position));
      if (applied < log.steps.length) {
        timer = requestAnimationFrame(frame);
      } else {
        pause();
        onEnd?.();
      }
    };
    timer = requestAnimationFrame(frame);
  }

  /** @param {number} warrior @param {number} tick @returns {RoundProgress} */
  function progress(warrior, tick) {
    const own = [...log.steps.keys()].filter((index) => log.steps[index][1] === warrior);
    const isDead = log.deaths.some((death) => death.warrior === warrior && death.tick <= tick);
    return { own, isDead, next: Math.min(own.filter((index) => index < applied).length, own.length - 1) };
  }

  /** @param {RoundProgress[]} states */
  function drawArena(states) {
    const columns = 2 ** Math.ceil(Math.log2(arena.length) / 2);
    const width = canvas.clientWidth || 512;
    const cell = Math.max(1, Math.round((width * devicePixelRatio) / columns));
    Object.assign(canvas, { width: columns * cell, height: Math.ceil(arena.length / columns) * cell });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    /** @type {(address: number) => [number, number]} */
    const corner = (address) => [(address % columns) * cell, Math.floor(address / columns) * cell];
    const gap = cell > 5 ? Math.ceil(cell / 24) : 0;
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: `${cell * 0.56}px monospace` });
    writers.forEach((writer, address) => {
      if (writer < 0 && !gap) return;
      const [x, y] = corner(address);
      pen.fillStyle = writer < 0 ? "#161b27" : colour(writer);
      // Neighbouring warriors differ in shape as well as colour.
      pen.beginPath();
      pen.roundRect(x, y, cell - gap, cell - gap, writer % 2 === 1 && gap ? cell / 2 : 0);
      pen.fill();
      if (writer >= 0 && width / columns >= 14) {
        pen.fillStyle = "#0b0e15";
        pen.fillText(arena[address].toString(16).padStart(2, "0"), x + (cell - gap) / 2, y + cell / 2);
      }
    });
    const size = Math.max(cell, 15 * devicePixelRatio);
    Object.assign(pen, { font: `bold ${size * 0.85}px sans-serif`, lineWidth: 2 * devicePixelRatio });
    states.forEach(({ own, next, isDead }, warrior) => {
      const [, , address, length] = log.steps[own[next]] ?? [0, 0, log.warriors[warrior].address, 1];
      if (address >= arena.length) return;
      pen.strokeStyle = pen.fillStyle = "#fff";
      for (let byte = address; byte < Math.min(address + length, arena.length); byte++) pen.strokeRect(...corner(byte), cell, cell);
      const [x, y] = corner(address);
      const [left, top] = [Math.min(x, canvas.width - 2 * size), y >= size ? y - size : y + cell];
      const tag = letter(warrior) + (isDead ? "✕" : "");
      pen.fillRect(left, top, size * tag.length, size);
      pen.fillStyle = "#0b0e15";
      pen.fillText(tag, left + (size * tag.length) / 2, top + size * 0.55);
    });
  }

  /** @param {RoundProgress} state @param {number} warrior */
  function listing({ own, next, isDead }, warrior) {
    const { name, arch } = log.warriors[warrior];
    const key = make("span", { className: warrior % 2 ? "round-key round-odd" : "round-key" }, letter(warrior));
    key.style.background = colour(warrior);
    const held = writers.reduce((count, writer) => count + Number(writer === warrior), 0);
    const lines = [];
    for (let index = next - LINES_BEHIND; index <= next + LINES_AHEAD && warrior < LISTED_WARRIORS; index++) {
      const mark = index !== next ? " " : isDead ? "✕" : "▶";
      const step = log.steps[own[index]];
      const text = step ? [`${mark} ${hex(step[2])}`, label?.(own[index]), log.strings[step[4]]].filter(Boolean).join("  ") : " ";
      lines.push(make("div", { className: index === next ? "round-next" : "", title: text }, text));
    }
    const facts = make("small", {}, `${arch} · ${held} bytes written last${isDead ? " · dead" : ""}`);
    const heading = make("p", {}, key, make("b", {}, make("bdi", {}, name)), facts);
    return make("div", {}, heading, make("div", { className: "round-code" }, ...lines), details?.(warrior, applied) ?? "");
  }

  function draw() {
    const isOver = applied === log.steps.length;
    const tick = isOver && !log.is_cut ? log.ticks : (log.steps[applied - 1]?.[0] ?? 0);
    const states = log.warriors.map((_, warrior) => progress(warrior, tick));
    drawArena(states);
    listings.replaceChildren(...states.map(listing));
    slider.valueAsNumber = applied;
    clock.textContent = `tick ${tick} of ${log.ticks}`;
    canvas.setAttribute("aria-label", `The arena on tick ${tick}`);
    onDraw?.({ applied, tick, arena, warriors: states.map(({ own, next, isDead }) => ({ step: own[next], isDead })) });
    if (!isOver) return ending.replaceChildren();
    if (ending.hasChildNodes()) return;
    const winner = log.winner === null ? null : log.warriors[log.winner];
    const result = winner ? `${winner.team ? `Team ${winner.team}` : winner.name} wins on tick ${log.ticks}` : "Timeout: nobody wins";
    const cut = log.is_cut ? " (the rest of the round is too long to show)" : "";
    ending.append(make("b", {}, result + cut), ...log.deaths.slice(-3).map(({ why }) => make("pre", {}, why.join("\n"))));
  }

  let drawnWidth = 0;
  new ResizeObserver(() => {
    if (log && drawnWidth !== root.clientWidth) draw();
    drawnWidth = root.clientWidth;
  }).observe(root);

  return {
    show(newLog, isPlaying) {
      [log, applied] = [newLog, Infinity];
      slider.max = `${log.steps.length}`;
      ending.replaceChildren();
      seek(0);
      if (isPlaying) play();
    },
    seek,
    step: (count) => seek(applied + count),
    toggle,
  };
}
