/** A round, as the engine's `EventLog` gives it. */
interface RoundLog {
  arena_size: number;
  warriors: { name: string; arch: string; address: number; bytes: string }[];
  strings: string[];
  steps: RoundStep[];
  is_cut: boolean;
  ticks: number;
  winner: number | null;
  deaths: { warrior: number; tick: number; why: string[] }[];
}

/** `text` and `bytes` are indices into the log's strings. */
type RoundStep = [tick: number, warrior: number, address: number, length: number, text: number, writes: [address: number, bytes: number][]];

/** A warrior's steps, and which of them it runs next, or died on. */
interface RoundProgress {
  own: RoundStep[];
  next: number;
  isDead: boolean;
}
