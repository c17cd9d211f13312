function nodeFlags(): string[] {
  return [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(" ") ?? [])];
}

export function hasNodeFlag(name: string): boolean {
  return nodeFlags().some((flag) => flag === name || flag.startsWith(`${name}=`));
}

/** Every value that Node was given for one of its own flags. */
export function nodeFlagValues(name: string): string[] {
  return nodeFlags().flatMap((flag, index, all) => {
    if (flag === name) return all[index + 1] ?? [];
    return flag.startsWith(`${name}=`) ? flag.slice(name.length + 1) : [];
  });
}

/** Whether node:test will replay the tests that passed before, in place of running them. */
export function isNodeRerunning(): boolean {
  return nodeFlagValues("--test-rerun-failures").some(Boolean);
}

/** Node's `--test-timeout`, or nothing. */
export function nodeTimeoutMs(): number | undefined {
  return Number(nodeFlagValues("--test-timeout").at(-1)) || undefined;
}
