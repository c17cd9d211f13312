import { showValue } from "runsheet/kit";
import type { InboxSource, Message } from "runsheet/kit/inbox";
import { counted } from "#helpers";
import type { Search } from "./search.ts";

const MOST_SHOWN = 20;

/** Its short fields on one line, and then its content. */
function showMessage(message: Message, { fields }: InboxSource): string {
  const isBrief = (value: unknown): boolean =>
    typeof value === "number" || (typeof value === "string" && value !== "" && !/[\n<]/.test(value));
  const heading = fields
    .filter((field) => [message[field]].flat().length > 0 && [message[field]].flat().every(isBrief))
    .map((field) => `${field}: ${[message[field]].flat().join(", ")}`);
  const content = message.body instanceof Uint8Array ? `(${showValue(message.body)})` : message.text.trimEnd();
  return [heading.join("; "), content || "(empty)"].filter(Boolean).join("\n");
}

function numbered(number: number, lines: string[]): string {
  const label = `#${number} `;
  return label + lines.join("\n").replaceAll("\n", `\n${" ".repeat(label.length)}`);
}

export function showFitting({ fitting }: Search, source: InboxSource): string {
  const shown = fitting
    .slice(0, MOST_SHOWN)
    .map(({ number, message }) => numbered(number, [showMessage(message, source)]));
  const more = fitting.length - shown.length;
  return [...shown, ...(more > 0 ? [`and ${more} more`] : [])].join("\n");
}

/** The reason comes first, since a report may cut a long message short. */
export function showMisfits({ misfits, misfitCount }: Search, source: InboxSource): string {
  const shown = misfits.map(({ entry, problems }) =>
    numbered(entry.number, [...problems.map(({ message }) => message), showMessage(entry.message, source)]),
  );
  const earlier = misfitCount - shown.length;
  return [...(earlier > 0 ? [`(after ${counted(earlier, "earlier message")})`] : []), ...shown].join("\n");
}
