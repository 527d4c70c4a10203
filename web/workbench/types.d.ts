// The answers of engine/api, as far as the workbench reads them.

interface Rules {
  cpu: string;
  arena_size: number;
  max_warrior_size: number;
  alignment: number;
  max_ticks: number;
  wins: number;
  max_timeouts: number;
  rounds?: number;
}

interface Placement {
  addresses: number[];
  first: number;
}

interface Draft {
  name: string;
  arch: string;
  source: string;
}

interface SavedDraft extends Draft {
  revision: number;
}

interface Message {
  line: number;
  column: number;
  cause: string;
  help?: string | null;
  warning?: boolean;
}

interface Listing {
  size: number;
  lines: { line: number; bytes: string; cost: number | null }[];
  messages: Message[];
}

interface Explained {
  text: string;
  cost: number;
  esil: string;
  summary: string;
}

interface Opponent {
  name: string;
  arch: string;
  won: number[];
  lost: number[];
  timeouts: number[];
  loss: Placement | null;
  death: string | null;
}

interface Lesson {
  id: string;
  arch: string;
  title: string;
  text: string[];
  goal: string;
  hint: string;
  start: string;
  solution: string;
}

interface LessonResult {
  passed: boolean;
  won: number;
  rounds: number;
  round: DebugLog;
}

interface Guide {
  rules: Rules;
  architectures: {
    name: string;
    starter: string;
    registers: string[];
    register_names: string[];
    notes: string[];
    instructions: [text: string, meaning: string, cost: number | null][];
  }[];
  lessons: Lesson[];
  examples: Draft[];
}

interface DebugLog extends RoundLog {
  placement: Placement;
  rules: Rules;
  programs: { source: string | null; registers: [name: string, value: string][] }[];
  lines: (number | null)[];
  changes: [register: number, value: string][][];
  blames: { warrior: number; line: number | null; hit_tick: number | null; sentences: string[] }[];
}

// What a site gives the workbench.

interface Watch {
  signal?: AbortSignal;
  onProgress?(done: number, total: number): void;
}

/** Each throws a Refusal with status 422 for a draft that does not assemble. */
interface Engine {
  assemble(draft: Draft): Promise<Listing>;
  explain(draft: Draft, line: number): Promise<{ instructions: Explained[] }>;
  trial(draft: Draft, watch: Watch): Promise<{ opponents: Opponent[]; samples: number; is_cut: boolean }>;
  /** Against the house warrior of that name. */
  round(draft: Draft, opponent: string, place: { at: Placement } | { seed: number }, watch: Watch): Promise<DebugLog>;
  lesson(id: string, draft: Draft, watch: Watch): Promise<LessonResult>;
}

interface DraftStore {
  /** It tells this store's unsaved drafts from another's. */
  key: string;
  /** A store holds one draft in each slot. */
  slotOf(draft: Draft): string;
  /** What it held when the page loaded, the latest first. */
  stored: SavedDraft[];
  list(): Promise<SavedDraft[]>;
  /** Gives the new revision, or throws a Refusal with status 409 if the draft's is not the latest. */
  save(draft: SavedDraft): Promise<number>;
}

interface Host {
  engine: Engine;
  guide: Guide;
  store: DraftStore;
  /** The oldest first. The host keeps it up to date. */
  submissions?: Draft[];
  nameCharacters?: number;
  /** Buttons beside Try. */
  actions?: Child;
  /** More tabs, by their titles. */
  panels?: Record<string, HTMLElement>;
  roundActions?(log: DebugLog, isOfDraft: boolean): Child;
}

/** Gives a pair's round of that number. */
type RoundSource = (number: number, watch: Watch) => Promise<DebugLog>;

interface RoundOptions {
  isOfDraft?: boolean;
  tick?: number;
  buttons?: Child;
}

type Child = Node | string | number | false | null | undefined | Child[];
type StatusLine = ReturnType<typeof import("../common/dom.js").statusLine>;
type SourceView = ReturnType<typeof import("./source-view.js").createSourceView>;
type Workbench = ReturnType<typeof import("./workbench.js").createWorkbench>;
