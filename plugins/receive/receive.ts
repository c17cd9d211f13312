import {
  ActionError,
  CheckFailure,
  formatDuration,
  parseDuration,
  ScenarioMistake,
  type StepContext,
} from "runsheet/kit";
import { type Inbox, readerOf } from "runsheet/kit/inbox";
import { counted, credentialsInData } from "#helpers";
import { clashIn, type ReceiveArgs, type ReceiveOptions } from "./arguments.ts";
import { showFitting, showMisfits } from "./evidence.ts";
import { Search } from "./search.ts";
import { checkWhere } from "./where.ts";

type Step = StepContext<ReceiveOptions>;

export async function receive(args: ReceiveArgs, step: Step): Promise<unknown> {
  const clash = clashIn(args);
  if (clash) throw new ScenarioMistake([clash]);
  const reader = await readerOf({ given: args.from, field: "from" }, step);
  const { inbox } = reader;
  const where = step.matcher("where");
  if (where) await checkWhere(where, inbox.source);
  const search = new Search(reader, where, args.none_for !== undefined || args.count === "all");
  const stopListening = step.onAbort(() => leaveEvidence(search, inbox, step));
  try {
    if (args.none_for !== undefined) await expectNone(parseDuration(args.none_for), search, inbox, step);
    else await expectSome(args, search, inbox, step);
  } finally {
    stopListening();
    if (!step.signal.aborted) leaveEvidence(search, inbox, step);
  }
  if (search.doubt && search.fitting.length === 0) step.warn(search.doubt);
  if (args.none_for !== undefined) return null;
  const messages = search.fitting.map((entry) => reader.take(entry));
  return args.count === undefined ? messages[0] : messages;
}

function leaveEvidence(search: Search, { source }: Inbox, step: Step): void {
  const { fitting, misfits } = search;
  for (const { message } of [...fitting, ...misfits.map(({ entry }) => entry)]) {
    step.secret(credentialsInData(message.body));
  }
  if (fitting.length > 0) step.detail("received", () => showFitting(search, source));
  if (misfits.length > 0) step.detail("did not fit", () => showMisfits(search, source));
}

async function expectSome(
  { count = 1, timeout }: ReceiveArgs,
  search: Search,
  inbox: Inbox,
  step: Step,
): Promise<void> {
  const limit = parseDuration(timeout ?? step.options.timeout ?? "5s");
  const began = performance.now();
  const wanted = count === "all" ? Number.POSITIVE_INFINITY : count;
  const outcome = await search.run(wanted, limit || Number.POSITIVE_INFINITY, step);
  const { length } = search.fitting;
  const { name } = inbox.source;
  step.summary(`${counted(length, "message")} from ${name} (${formatDuration(performance.now() - began)})`);
  if (outcome === "found" || (outcome === "ended" && count === "all" && inbox.ending?.isClean)) return;

  const others = search.misfitCount > 0 ? `; ${counted(search.misfitCount, "message")} did not fit` : "";
  const fitting = search.misfitCount > 0 ? "fitting " : "";
  let came = length === 0 ? `no ${fitting}message` : `only ${length} of ${count} ${fitting}messages`;
  if (count === "all") came = counted(length, `${fitting}message`);
  if (outcome === "ended") throw closedError(inbox, `, and ${came} had come${others}`);
  const time = formatDuration(limit);
  const message =
    count === "all" ? `${name} had not ended after ${time} and ${came}` : `${came} came from ${name} within ${time}`;
  const hint = others ? undefined : 'check that the stream was opened before its cause, or raise "timeout"';
  throw new CheckFailure([{ message: message + others, hint }], "RECEIVE_TIMEOUT");
}

async function expectNone(milliseconds: number, search: Search, inbox: Inbox, step: Step): Promise<void> {
  const outcome = await search.run(1, milliseconds, step);
  const { name } = inbox.source;
  const time = formatDuration(milliseconds);
  if (outcome === "ended") throw closedError(inbox, ", so its silence proves nothing");
  if (outcome === "found") {
    const message = `expected no message from ${name} for ${time}, but one came`;
    throw new CheckFailure([{ message, path: ["none_for"], target: "key" }], "RECEIVE_UNEXPECTED");
  }
  const others = search.misfitCount > 0 ? `, but for ${search.misfitCount} that did not fit` : "";
  step.summary(`no message from ${name} for ${time}${others}`);
}

function closedError(inbox: Inbox, consequence: string): ActionError {
  inbox.hasToldOfEnding = true;
  return new ActionError(`${inbox.source.name} ${inbox.describeEnding()}${consequence}`, {
    name: "InboxError",
    code: "INBOX_CLOSED",
    fields: { close_code: inbox.ending?.code ?? null, reason: inbox.ending?.reason ?? "" },
  });
}
