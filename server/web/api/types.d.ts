// The parts of openapi.json's schemas that the dashboard reads.

export type Kind = "zero-sum" | "ball-simplex" | "svm";
export type State = "queued" | "running" | "done" | "failed" | "cancelled";
export type Label = string | number | boolean;
export type Query = Record<string, string | number | undefined>;

export interface Problem {
  status?: number;
  detail: string;
  line?: number;
}

export interface Progress {
  iteration: number;
  alpha: number | null;
  gap_bound: number | null;
  matvecs: number;
  lower_bound: number | null;
  upper_bound: number | null;
  elapsed_seconds: number;
}

export interface Result {
  status: "solved" | "time_limit" | "matvec_limit" | "precision_limit" | "cancelled" | "interrupted";
  value: number | null;
  lower_bound: number | null;
  upper_bound: number | null;
  gap: number | null;
  epsilon: number | null;
  row_strategy?: number[] | null;
  column_strategy?: number[] | null;
  row_labels?: Label[];
  column_labels?: Label[];
  weights?: number[] | null;
  intercept?: number | null;
  margin?: number | null;
  classes?: Label[];
  support?: number[];
  support_weights?: number[];
  separable?: boolean;
  method: string;
  matvecs: number;
  iterations: number;
  oracle_calls?: number;
  solve_seconds: number;
  statistics: Record<string, number | null>;
}

export interface Job {
  id: string;
  state: State;
  name: string | null;
  problem: Kind;
  method: string;
  source: string;
  shape: [number, number] | null;
  warnings: string[];
  created_at: string;
  finished_at: string | null;
  progress: Progress | null;
  result: Result | null;
  error: Problem | null;
}

export interface Preview {
  problem: Kind;
  shape: [number, number];
  warnings: string[];
  corner: number[][];
  row_labels?: Label[];
  column_labels?: Label[];
  classes?: Label[];
  signs?: number[];
}

/** A job and its progress so far. */
export interface Run {
  job: Job;
  trace: Progress[];
}

/** A game that is ready to be sent. */
export interface Source {
  preview(options: Query, signal: AbortSignal): Promise<Preview>;
  submit(options: Query): Promise<Job>;
}
