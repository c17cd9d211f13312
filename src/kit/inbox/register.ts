import { isMapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import type { Inbox } from "./inbox.ts";
import { Reader } from "./reader.ts";

type Step = StepContext<unknown>;

interface Registered {
  inbox: Inbox;
  /** Absent where the inbox outlives its step's case, so that each case needs a reader of its own. */
  reader?: Reader;
}

/** A result holds only its inbox's name, so that it stays plain data which a context can return. */
interface Directory {
  opened: number;
  open: Map<string, Registered>;
}

function directoryOf(step: Step): Promise<Directory> {
  return step.forPlugin("receive").shared("inboxes", () => ({ opened: 0, open: new Map() }));
}

function openedHere(step: Step): { name: string; kind: string }[] {
  return step.forPlugin("receive").state("opened inboxes", () => []);
}

/** Lets `receive` find an inbox until cleanup. Put what this gives in the action's result. The caller closes the stream. */
export async function registerInbox(inbox: Inbox, step: Step): Promise<{ inbox: string }> {
  const directory = await directoryOf(step);
  const { kind } = inbox.source;
  directory.opened += 1;
  const name = `${kind}-${directory.opened}`;
  const reader = step.scenario && new Reader(inbox);
  directory.open.set(name, { inbox, reader });
  openedHere(step).push({ name, kind });
  step.defer(() => {
    directory.open.delete(name);
    if (reader && !reader.hasToldOfOverflow) reader.checkNothingIsLost();
  });
  return { inbox: name };
}

interface InboxQuery {
  /** The result of the step that opened it. Default: the last one that this case opened. */
  given: unknown;
  /** The argument that gave it. */
  field: string;
  /** Only an inbox of this plugin will do. */
  kind?: string;
}

async function lookUp({ given, field, kind }: InboxQuery, step: Step): Promise<Registered> {
  const opener = kind ? `${kind}.open` : "a step such as ws.open, mqtt.subscribe or mail.serve";
  const last = openedHere(step).findLast((each) => kind === undefined || each.kind === kind);
  if (given === undefined && !last) {
    throw new ScenarioMistake(`this case has opened no ${kind ? `${kind} stream` : "inbox"}`, {
      hint: `put ${opener} before this step, or name one from a run context with "${field}"`,
    });
  }
  const name = isMapping(given) ? given.inbox : (given ?? last?.name);
  const found = (await directoryOf(step)).open.get(name as string);
  if (found && (kind === undefined || found.inbox.source.kind === kind)) return found;
  if (!found && /^[\w-]+-\d+$/.test(String(name))) {
    throw new ScenarioMistake(`the inbox ${name} has been closed by cleanup`, {
      hint: "cleanup runs last in, first out, so defer this step after the one that opens it",
    });
  }
  throw new ScenarioMistake(`"${field}" is not the result of ${opener}`, {
    hint: `name that result with "as: stream", and write ${field}: "{{ stream }}"`,
    path: [field],
  });
}

/** The inbox that an argument names. Throws a `ScenarioMistake` if there is none. */
export async function findInbox<Connection>(query: InboxQuery, step: Step): Promise<Inbox<Connection>> {
  return (await lookUp(query, step)).inbox as Inbox<Connection>;
}

/** This case's view of the inbox that an argument names. */
export async function readerOf(query: InboxQuery, step: Step): Promise<Reader> {
  const { inbox, reader } = await lookUp(query, step);
  if (reader) return reader;
  const readers = step.forPlugin("receive").state("inbox readers", () => new Map<Inbox, Reader>());
  const own = readers.get(inbox) ?? new Reader(inbox, step.startedAt);
  readers.set(inbox, own);
  return own;
}
