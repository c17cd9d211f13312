// The same work is written for each tool: create, read, update, read and delete an item, checking each answer.

export interface Work {
  cases: number;
  concurrency: number;
  /** One file with a matrix, in place of a file for each scenario. */
  asMatrix?: boolean;
  /** Each file has block text and an anchor. */
  isRichYaml?: boolean;
  /** Runsheet also holds each exchange to an OpenAPI document, which the others do not. */
  hasContract?: boolean;
}

export interface Tool {
  name: string;
  files(work: Work, url: string): Record<string, string>;
  /** Node's arguments. */
  command(): string[];
}

export const REQUESTS_PER_CASE = 5;

export const numbers = (length: number): number[] => Array.from({ length }, (_each, index) => index);
