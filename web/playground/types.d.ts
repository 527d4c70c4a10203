/** Gives the answer to a request of engine/api, or throws a Refusal. */
// biome-ignore lint/suspicious/noExplicitAny: the answer's type follows from the request's `op`.
type Ask = (request: object, watch?: Watch) => Promise<any>;

type WarriorRequest = { name: string; arch: string } & ({ source: string } | { hex: string });

interface LinkedRound {
  warriors: WarriorRequest[];
  rules: Rules;
  at: Placement;
  tick: number;
}

interface Chosen {
  path: string;
  file: File;
}

interface Ranked {
  exact: boolean;
  rules: Rules;
  standings: { rank: number; name: string; points: number; arch: string; size: number }[];
  matches: { warriors: string[]; points: number[] }[];
}
