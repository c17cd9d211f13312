import type { DataPath } from "runsheet/kit";
import type { ApiOperation, Violation } from "runsheet/kit/openapi";
import { fieldName, isGone, isSuccess, partsOf, type Reply } from "./draft.ts";
import type { CheckName } from "./options.ts";

/** One thing that is wrong with a reply. */
export interface Symptom {
  check: CheckName;
  /** The same for the same fault of one operation, whatever the values were. */
  key: string;
  /** Follows the operation's label. */
  says: string;
  /** The same, for the title of a scenario that passes once it is mended. */
  should: string;
  /** Where a response breaks the contract. */
  violation?: Violation;
}

/** Any server or proxy may give these, and few documents list them. */
const REFUSED_FOR_SIZE_OR_RATE = [413, 414, 429, 431];

const GONE = /delet|remov|archiv|cancel|revok|trash|terminat|inactive/i;

const SHOULD: Record<CheckName, string> = {
  "server-error": "does not crash",
  "no-response": "gives a response",
  contract: "keeps to the contract",
  "undocumented-status": "answers with a documented status",
  "invalid-accepted": "refuses invalid input",
  "missing-auth": "refuses a request without credentials",
  "created-unreadable": "gives what was just created",
  "deleted-readable": "does not give what was deleted",
};

export const isCrash = ({ check }: Symptom): boolean => check === "server-error" || check === "no-response";

export const isUnknownKey = (keyword = ""): boolean => /^(additional|unevaluated)Properties$/.test(keyword);

export function isSecured({ security }: ApiOperation): boolean {
  return security.length > 0 && security.every((way) => Object.keys(way).length > 0);
}

/** An empty answer gives nothing, and a service may keep a thing that it marks as deleted. */
function isStillThere(body: unknown): boolean {
  const leaves = partsOf({ body }).filter(
    ([, value]) => typeof value !== "object" && value !== undefined && value !== "",
  );
  const isMarked = leaves.some(([path, value]) => {
    const name = String(path.at(-1));
    if (/^(is_?)?active$/i.test(name)) return value === false;
    return (
      path.length <= 3 && (/stat(e|us)$/i.test(name) ? GONE.test(String(value)) : GONE.test(name) && Boolean(value))
    );
  });
  return leaves.length > 0 && !isMarked;
}

/** A field that is not checked at all accepts many kinds of wrong value, in itself and in its items. */
function acceptedField({ path = [], keyword }: Violation): string {
  return isUnknownKey(keyword) ? `${fieldName(path.slice(0, -1))} keys` : fieldName(path).replace(/(\[\])+$/, "");
}

/** Only the gravest kind, since the lesser ones follow from it: a 500 is not documented either. */
export function symptomsOf(reply: Reply): Symptom[] {
  const { draft, status, error, broken, violations, body } = reply;
  const symptom = (check: CheckName, says: string, detail = "", at?: DataPath): Symptom => ({
    check,
    says,
    should: at?.length ? `${SHOULD[check]} in ${fieldName(at)}` : SHOULD[check],
    key: `${draft.operation.label} ${check} ${detail}`.trim(),
  });
  if (error || status >= 500) {
    const { situation } = draft;
    const crash = error
      ? symptom("no-response", `gives no response (${error.code})`, situation)
      : symptom("server-error", `answers ${status}`, situation);
    return [
      situation ? { ...crash, says: `${crash.says} ${situation}`, should: `${crash.should} ${situation}` } : crash,
    ];
  }
  if (REFUSED_FOR_SIZE_OR_RATE.includes(status)) return [];
  if (isSuccess(reply)) {
    if (draft.isAnonymous && isSecured(draft.operation))
      return [symptom("missing-auth", "answers without credentials")];
    if (draft.expects === "absent" && isStillThere(body))
      return [symptom("deleted-readable", "still gives what was deleted")];
    if (broken.length > 0)
      return broken.map((each) =>
        symptom("invalid-accepted", `accepts invalid input: ${each.message}`, acceptedField(each), each.path),
      );
  }
  if (draft.expects === "present" && isGone(reply))
    return [symptom("created-unreadable", `answers ${status} for what was just created`)];
  return violations.map((violation) => {
    const { kind, message, path, keyword } = violation;
    if (kind === "status")
      return { ...symptom("undocumented-status", `breaks the contract: ${message}`, String(status)), violation };
    const detail = `${status} ${fieldName(path)} ${keyword ?? kind}`;
    return { ...symptom("contract", `breaks the contract: ${message}`, detail, path), violation };
  });
}
