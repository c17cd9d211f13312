import type { RegisterOptions } from "./adapter/options.ts";

export * from "./deprecated.ts";
export * from "./kit/index.ts";
export type { RegisterOptions };

/** Checks the project's scenarios, and registers each selected case with node:test. */
export async function register(options: RegisterOptions = {}): Promise<void> {
  // A plugin may import this module in place of the kit, and needs none of the runner.
  await (await import("./adapter/suite.ts")).registerProject(options);
}
