// The API's answers, as far as the pages read them.

interface Stage {
  stage: number;
  closed: boolean;
  open_rounds: boolean;
  open_sources: boolean;
  code_was_shown: boolean;
  deadline: string | null;
  freeze_minutes: number;
  frozen: boolean;
}

interface Contest extends Stage {
  id: string;
  title: string;
  rules: Rules;
  architectures: { name: string; starter: string }[];
  address: string | null;
  needs_code: boolean;
  warriors_per_player: number;
  name_characters: number;
}

interface Brief {
  id: number;
  name: string;
  player_id: number;
  player: string;
  arch: string;
  size: number;
}

interface Line extends Brief {
  rank: number;
  points: number;
  played: number;
  estimate: boolean;
}

interface Ranking<L = Line> extends Stage {
  standings: L[];
  pairs: number;
  pairs_played: number;
}

interface Standings extends Ranking {
  rounds_shown: boolean;
  run: string;
}

interface MarkedLine extends Line {
  same_bytes_as: Brief | null;
  built_in: string | null;
}

interface Player {
  id: number;
  name: string;
  banned: boolean;
}

interface Overview extends Ranking<MarkedLine> {
  players: Player[];
  join_code: string | null;
}

interface WarriorPage extends Brief {
  rank: number | null;
  points: number | null;
  source: string | null;
  opponents: (Brief & { rank: number; points: number | null })[];
  frozen: boolean;
}

interface PairPage {
  warriors: Brief[];
  points: number[] | null;
  rounds_won: number[] | null;
  rounds_shown: boolean;
  frozen: boolean;
}

interface Me {
  organiser: boolean;
  id: number | null;
  name: string | null;
  warriors: Brief[];
}

interface Submission extends Draft {
  id: number;
  stage: number;
  status: "entered" | "replaced" | "removed";
  submitted_at: string | null;
}

// What the pages pass to each other.

type Role = "player" | "organiser";
type Account = Me & { token: string };

interface PageContext {
  main: HTMLElement;
  contest: Contest;
  /** The numbers in the page's path. */
  ids: string[];
  onStandings(listener: (standings: Standings) => void): void;
}

interface OrganiserActions {
  /** Posts to a route under /api/organiser. */
  post<T>(path: string, body?: object): Promise<T>;
  /** Asks the question, if there is one. Then it runs the action and shows the sentence that it gives. */
  act(question: string | null, action: () => Promise<string>): Promise<void>;
  token: string;
}
