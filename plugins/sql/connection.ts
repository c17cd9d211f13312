import { type Mapping, parseJson } from "runsheet/kit";
import type { Remote } from "runsheet/kit/net";
import { exactInteger } from "#helpers";
import type { Statement } from "./statements.ts";

export interface ResultTable {
  columns: string[];
  rows: unknown[][];
  /** How many rows a statement that returns none has written. */
  changed: number;
}

/** One session with a database. It starts to connect when it is made. */
export interface Connection {
  /** Rejects if no session could be had. */
  readonly ready: Promise<unknown>;
  /** Why it can no longer be used. */
  readonly broken: Error | undefined;
  run(statement: Statement): Promise<ResultTable>;
  /** Ends the open transaction, if there is one. */
  rollBack(): Promise<unknown>;
  /** Undoes what a case has left behind, such as an open transaction. */
  reset(): Promise<unknown>;
  close(): Promise<unknown>;
  /** Ends it at once, and whatever it is doing in the database. Never rejects. */
  abandon(): Promise<unknown>;
}

export interface Database {
  remote: Remote;
  /** The same for settings whose connections can stand in for each other. */
  key: string;
  /** Its data lives in its one connection, which all cases must share. */
  isInMemory?: boolean;
  connect(): Connection;
}

/** An error with which the database answered. */
export function queryError(remote: Remote, message: string, fields: Mapping, hint?: string): Error {
  return remote.error("ERROR", `${remote.name} refused the SQL: ${message}`, { hint, fields });
}

/** A whole number is a number of any size. One with a fraction stays text, which no float would keep exactly. */
export function readDecimal(text: string): unknown {
  return /^-?\d+$/.test(text) ? exactInteger(BigInt(text)) : text;
}

/** Some databases let a JSON column hold other text. */
export function readJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** `2024-01-02 03:04:05.600` as ISO text; in UTC if it has an offset. Anything else, such as `infinity`, stays. */
export function readTimestamp(text: string): string {
  const parts = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(\.\d+)?(?:([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?$/.exec(text);
  if (!parts) return text;
  const [, day, time, digits = "", sign, hours, minutes = 0, seconds = 0] = parts;
  // Three digits, as JavaScript and most services write them, or all six.
  const fraction = /[1-9]/.test(digits) ? digits.padEnd(7, "0").replace(/000$/, "") : "";
  if (sign === undefined) return `${day}T${time}${fraction}`;
  const offset = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * Number(`${sign}1000`);
  const moment = new Date(Date.parse(`${day}T${time}Z`) - offset);
  return Number.isNaN(moment.getTime()) ? text : moment.toISOString().replace(".000", fraction);
}

/** Gives some tidying a second, since the server may have frozen. */
export async function succeedsSoon(work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const patience = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, 1000, false);
  });
  const hasSucceeded = await Promise.race([work.then(() => true), patience]).catch(() => false);
  clearTimeout(timer);
  return hasSucceeded;
}

/** Ignores how the tidying ends. `force` then ends whatever is left. */
export async function briefly(work: Promise<unknown>, force: () => void): Promise<void> {
  await succeedsSoon(work);
  force();
}
