import type { CheckContext } from "runsheet/kit";
import type { CallArgs } from "./arguments.ts";
import { findMethod, requestsOf } from "./method.ts";
import { loadProtos, protoFilesOf } from "./protos.ts";

/** Finds an unknown method or field before the run, where the step names its .proto files plainly. */
export function checkAgainstProto(args: CallArgs, context: CheckContext): void {
  if (context.isTemplated([args.proto, args.import_paths, args.method, Object.keys(args)])) return;
  const files = protoFilesOf(args, context);
  if (!files) return;
  const root = loadProtos(files, context.root);
  const isUnknown = (value: unknown): boolean => typeof value === "string" && context.isTemplated(value);
  requestsOf(args, findMethod(root, args.method), isUnknown);
}
