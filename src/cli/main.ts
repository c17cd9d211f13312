import { paintFor } from "../base/colors.ts";
import { InvalidInput } from "../base/errors.ts";
import { createOutput } from "../report/output.ts";
import { formatDiagnostics } from "../source/print.ts";
import { dispatch } from "./dispatch.ts";

export async function main(): Promise<void> {
  // `runsheet list | head` closes the pipe early.
  process.stdout.on("error", () => {});

  const output = createOutput();
  // If a plugin's promise never settles, Node ends with this code.
  process.exitCode = 1;
  process.exitCode = await dispatch(process.argv.slice(2), output).catch((error: unknown) => {
    const text = InvalidInput.is(error)
      ? formatDiagnostics(output.publish(error.diagnostics), paintFor(process.stderr))
      : output.redact(String((error as Error | undefined)?.stack ?? error));
    process.stderr.write(`${text}\n`);
    return InvalidInput.is(error) ? 2 : 1;
  });
  // A plugin may have left something open as it loaded.
  process.stdout.write("", () => setTimeout(() => process.exit(), 100).unref());
}
