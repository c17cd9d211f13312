import { findProgram } from "../../src/base/programs.ts";

/** A program on PATH, or where Debian keeps its servers. */
export function programPath(name) {
  return findProgram(name, { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` });
}

/** The `skip` option of a test that needs something installed. CI sets NO_SKIPS, and then a lack is an error. */
export function skipUnless(isThere, what) {
  if (isThere) return false;
  if (process.env.NO_SKIPS) throw new Error(`${what} is not installed`);
  return `${what} is not installed`;
}

export function skipWithout(...names) {
  const missing = names.filter((name) => !programPath(name));
  return skipUnless(missing.length === 0, missing.join(" and "));
}
