/** A round, as the engine's `EventLog` gives it. */
interface RoundLog {
  arena_size: number;
  warriors: { name: string; team: string | null; arch: string; address: number; bytes: string }[];
  strings: string[];
  steps: RoundStep[];
  is_cut: boolean;
  ticks: number;
  winner: number | null;
  deaths: { warrior: number; tick: number; why: string[] }[];
}

/** `text` and `bytes` are indices into the log's strings. */
type RoundStep = [tick: number, warrior: number, address: number, length: number, text: number, writes: [address: number, bytes: number][]];

/** The numbers of a warrior's steps, and which of them it runs next, or died on. */
interface RoundProgress {
  own: number[];
  next: number;
  isDead: boolean;
}

/** What the player shows. A warrior's `step` is the one that it runs next, or died on. */
interface RoundView {
  applied: number;
  tick: number;
  arena: Uint8Array;
  warriors: { step: number; isDead: boolean }[];
}

/** What a page can add to the player. Steps are given by their numbers. */
interface RoundHooks {
  /** The round has played out. */
  onEnd?(): void;
  onDraw?(view: RoundView): void;
  /** A few words before an instruction's text. */
  label?(step: number): string;
  /** What goes below a warrior's instructions. */
  details?(warrior: number, applied: number): Node;
  /** Whether playing pauses before this step. */
  stopsAt?(step: number): boolean;
  /** How many instructions are listed on each side of the next. */
  linesAround?: number;
}

interface RoundPlayer {
  show(log: RoundLog, isPlaying: boolean): void;
  /** Goes to where so many steps have run. */
  seek(count: number): void;
  step(count: number): void;
  /** Plays or pauses. */
  toggle(): void;
}
