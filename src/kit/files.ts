import { ActionError, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EEXIST: "a part of its path is not a folder",
};

/** Does some work with a file, and words what the system refuses. The error keeps the system's code. */
export function onFile<Result>(verb: string, path: string, work: (path: string) => Result): Result {
  try {
    return work(path);
  } catch (error) {
    const { code = "FILE_ERROR" } = error as NodeJS.ErrnoException;
    throw new ActionError(`cannot ${verb} ${displayPath(path)}: ${REASONS[code] ?? messageOf(error)}`, {
      name: "FileError",
      code,
      fields: { path },
    });
  }
}
