import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { ActionError, formatSize, parseSize, type StepContext, toText } from "runsheet/kit";
import type { CommandArgs } from "runsheet/kit/process";
import { launch } from "runsheet/kit/process";

export interface ExecOptions {
  max_output?: string | number;
}

export interface ExecArgs extends CommandArgs, ExecOptions {
  stdin?: unknown;
  check?: boolean;
}

const GRACE_MS = 1000;
// A child that the program left running may hold its pipes open for ever.
const LAST_OUTPUT_MS = 500;

export async function exec(
  args: ExecArgs,
  step: StepContext<ExecOptions>,
): Promise<{ code: number; stdout: string; stderr: string }> {
  const limit = parseSize(args.max_output ?? step.options.max_output ?? "64MB");
  const { child, shown, exited, kill } = await launch(args, step, GRACE_MS);
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const read = (name: keyof typeof chunks): string => Buffer.concat(chunks[name]).toString();
  let size = 0;
  step.summary(shown);
  step.detail("command", shown);
  for (const name of ["stdout", "stderr"] as const) {
    child[name].on("data", (chunk: Buffer) => {
      if (size > limit) return;
      size += chunk.length;
      if (chunks[name].length === 0) step.detail(name, () => read(name));
      if (size > limit) kill();
      else chunks[name].push(chunk);
    });
  }
  const closed = once(child, "close");
  child.stdin.end(args.stdin === undefined || args.stdin instanceof Uint8Array ? args.stdin : toText(args.stdin));
  const stopListening = step.onAbort(kill);
  const code = await exited;
  await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
  stopListening();
  if (size > limit) {
    chunks.stdout = chunks.stderr = [Buffer.from("(too long to show)")];
    throw new ActionError(`${shown} wrote more than ${formatSize(limit)}`, {
      name: "CommandError",
      code: "COMMAND_OUTPUT_TOO_LARGE",
      hint: "raise max_output, or send the output to a file",
    });
  }
  const result = { code, stdout: read("stdout"), stderr: read("stderr") };
  step.summary(`${shown} → ${code}`);
  if (code === 0 || args.check === false) return result;
  throw new ActionError(
    `${shown} ${child.signalCode ? `was ended by ${child.signalCode}` : `exited with code ${code}`}`,
    {
      name: "CommandError",
      code: "COMMAND_FAILED",
      hint: "to check the code yourself, set check: false",
      fields: { exit_code: code, stdout: result.stdout, stderr: result.stderr },
    },
  );
}
