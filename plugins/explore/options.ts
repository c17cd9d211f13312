import type { Mapping } from "runsheet/kit";

export const CHECKS = [
  "server-error",
  "no-response",
  "contract",
  "undocumented-status",
  "invalid-accepted",
  "missing-auth",
  "created-unreadable",
  "deleted-readable",
] as const;

export type CheckName = (typeof CHECKS)[number];

export interface ExploreOptions {
  use?: string[];
  skip_operations?: string[];
  skip_checks?: CheckName[];
  values?: Mapping;
}

/** Carries an `Order` to the suite's process. A flag could clash with one of the project's plugins. */
export const ORDER_VARIABLE = "RUNSHEET_EXPLORE";

/** What `runsheet explore` asks for. Paths are absolute. */
export interface Order {
  spec: string;
  /** That of `[plugins.openapi]`. */
  apiUrl?: string;
  out: string;
  allowRemote: boolean;
  maxMs?: number;
  maxRequests?: number;
  /** Contexts that the command line named, which a finding must name itself. */
  use: string[];
  /** The words that bring the same cases back. */
  command: string[];
}

export const REMOTE_HINT = "it creates, changes and deletes data; if that is safe there, add --allow-remote";

export function remoteRefusal(url: string): string {
  return `explore refuses ${URL.canParse(url) ? new URL(url).origin : url}, which is not a loopback address`;
}
