import type { Mapping, Position } from "runsheet/kit";
import type { Value } from "./script/values.ts";
import type { Secrets } from "./secrets.ts";

/** Something to tell the user about one place in an imported file. */
export interface Remark {
  position: Position;
  message: string;
}

export interface DeclaredVariable {
  value: Value;
  /** Its value under each profile that has one. */
  profiles: Map<string, Value>;
  /** Only the steps give it a value, so it has no place in the config. */
  isInternal?: boolean;
}

/** What one imported file becomes. */
export interface Suite {
  /** Scenarios and contexts, by their path under the scenarios folder. */
  documents: Map<string, Mapping[]>;
  /** Other files, by their path under the scenarios folder. */
  texts: Map<string, string>;
  variables: Map<string, DeclaredVariable>;
  /** The settings that all of its requests share. */
  http: Mapping;
  /** The OpenAPI document to hold the API to, as an absolute path. */
  contract?: string;
  /** What was translated, in a line or two. */
  summary: string[];
  kept: Remark[];
  remarks: Remark[];
}

/** What an importer is given beside its file. */
export interface Destination {
  /** The folder, under the scenarios folder, that is this file's own. */
  folder: string;
  /** The project's folder. */
  root: string;
  /** The way from `folder` to the project's folder, with a slash at its end. */
  toRoot: string;
  secrets: Secrets;
}

export function emptySuite(): Suite {
  return { documents: new Map(), texts: new Map(), variables: new Map(), http: {}, summary: [], kept: [], remarks: [] };
}
