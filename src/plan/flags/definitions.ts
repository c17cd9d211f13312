import type { FlagDefinition } from "../../plugin/definition.ts";

export interface Flag extends FlagDefinition {
  /** The least that a number may be. */
  minimum?: number;
  /** Relative to the config file when it is set there. */
  isPath?: boolean;
  /** Values from the config, `register` and the command line add up, where otherwise the last one wins. */
  addsUp?: boolean;
  /** What the flag means with no value. One that has this takes a value only after `=`. */
  bare?: number;
  isDuration?: boolean;
}

/** Paths are plain arguments on a command line, and the key `paths` everywhere else. */
export const PATHS: Flag = {
  name: "paths",
  value: "path",
  repeatable: true,
  isPath: true,
  description: "Files and folders to run; path:line picks one scenario or one row of params",
};

/** These decide which config and plugins are loaded, so every command takes them. */
export const PROJECT_FLAGS: readonly Flag[] = [
  { name: "config", value: "file", isPath: true, description: "Use this config file, and its folder as the project" },
  { name: "profile", value: "name", description: "Lay this profile over the config" },
  {
    name: "env-file",
    value: "file",
    repeatable: true,
    addsUp: true,
    isPath: true,
    description: "Load environment variables that are not already set",
  },
  {
    name: "var",
    value: "name=text",
    repeatable: true,
    addsUp: true,
    description: "Set a variable to text, or with name:=json to any value",
  },
  {
    name: "plugin-dir",
    value: "folder",
    repeatable: true,
    addsUp: true,
    isPath: true,
    description: "Load every plugin in a folder",
  },
];

const SELECTION_FLAGS: readonly Flag[] = [
  { name: "tags", value: "expression", description: 'Select by tags, such as "a and not (b or c)"' },
  { name: "grep", value: "pattern", description: "Select the cases whose title matches a regular expression" },
  {
    name: "ignore",
    value: "glob",
    repeatable: true,
    addsUp: true,
    isPath: true,
    description: "Leave out matching files and folders",
  },
  { name: "last-failed", description: "Select the cases that failed when they last ran" },
  { name: "shard", value: "i/n", description: "Select part i of n, such as 2/4" },
  { name: "forbid-only", description: "Make `only` an error" },
  {
    name: "order",
    value: "order",
    choices: ["stable", "reversed", "random"],
    default: "stable",
    description: "The order of cases",
  },
  { name: "seed", value: "text", description: "Repeat the generated data and random order of an earlier run" },
];

const EXECUTION_FLAGS: readonly Flag[] = [
  {
    name: "concurrency",
    value: "n",
    type: "integer",
    minimum: 1,
    default: 1,
    description: "How many cases run at once",
  },
  { name: "timeout", value: "duration", isDuration: true, default: "60s", description: "How long one case may take" },
  {
    name: "cleanup-timeout",
    value: "duration",
    isDuration: true,
    default: "30s",
    description: "How long one cleanup step may take",
  },
  { name: "use", value: "context", repeatable: true, description: "Use a context at the start of every case" },
  {
    name: "repeats",
    value: "n",
    type: "integer",
    minimum: 1,
    default: 1,
    description: "Run each case n times; any failure fails it",
  },
  {
    name: "reruns",
    value: "n",
    type: "integer",
    minimum: 0,
    default: 0,
    description: "Try a failed case up to n more times; a later pass is flaky",
  },
  { name: "strict", description: "Fail on every warning" },
  { name: "allow", value: "rule", repeatable: true, addsUp: true, description: "Accept every warning of this rule" },
  { name: "fail-on-flaky", description: "Fail the run when a case is flaky" },
  {
    name: "fail-fast",
    value: "n",
    type: "integer",
    minimum: 0,
    bare: 1,
    description: "Start no more cases after the first failure, or after n",
  },
  { name: "dry-run", description: "Check and list the cases as skipped, without running them" },
  { name: "watch", description: "Run again whenever a file changes" },
  {
    name: "reporter",
    value: "name[=file]",
    repeatable: true,
    description: "Report as terminal, junit, json, github, html, Node's spec, tap or dot, a plugin's, or ./a-module.js",
  },
  { name: "verbose", short: "v", description: "Show every step, and the variables" },
  { name: "no-redact", description: "Show secrets in all output, for debugging on your own machine" },
  { name: "coverage", description: "Report which lines of your code the scenarios reach" },
];

/** A plugin could have a flag of one of these names before Runsheet did, and keeps it. */
export const NEWER_FLAGS: readonly string[] = ["strict", "allow", "no-redact", "update-snapshots"];

export const RUN_FLAGS: readonly Flag[] = [...PROJECT_FLAGS, ...SELECTION_FLAGS, ...EXECUTION_FLAGS];

/** A flag's key in `[run]`, and in the flags that plugins see. */
export function keyOf(name: string): string {
  return name
    .replace(/(?<=[a-z\d])[A-Z]/g, "_$&")
    .replaceAll("-", "_")
    .toLowerCase();
}

/** The final values of Runsheet's own flags, beside those that plugins add. */
export interface RunFlags extends Record<string, unknown> {
  paths: string[];
  config?: string;
  profile?: string;
  env_file: string[];
  var: string[];
  plugin_dir: string[];
  tags?: string;
  grep?: string;
  ignore: string[];
  last_failed: boolean;
  shard?: string;
  forbid_only: boolean;
  order: "stable" | "reversed" | "random";
  seed?: string;
  concurrency: number;
  timeout: string;
  cleanup_timeout: string;
  use: string[];
  repeats: number;
  reruns: number;
  strict: boolean;
  allow: string[];
  no_redact: boolean;
  fail_on_flaky: boolean;
  fail_fast?: number;
  dry_run: boolean;
  watch: boolean;
  reporter: string[];
  verbose: boolean;
  coverage: boolean;
}
