import type { Problem } from "runsheet/kit";

export interface ReceiveOptions {
  timeout?: string;
}

export interface ReceiveArgs extends ReceiveOptions {
  from?: unknown;
  count?: number | "all";
  none_for?: string;
}

export function clashIn(args: ReceiveArgs): Problem | undefined {
  const other = ["count", "timeout"].find((key) => key in args);
  if (args.none_for === undefined || other === undefined) return undefined;
  return { message: `"none_for" cannot be used with "${other}"`, hint: "keep one", path: [other], target: "key" };
}
