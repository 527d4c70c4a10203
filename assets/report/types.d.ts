/** What the report's page holds for its script. */
interface ReportData {
  exact: boolean;
  arena: number;
  names: string[];
  duels: { pair: number[]; chances: number[]; map: string; matches: ReportMatch[] }[];
}

interface ReportMatch {
  points: [number, number];
  rounds: ReportRound[];
  replay: string | null;
}

type ReportRound = [addresses: number[], winner: number | null, ticks: number, cause: string];
