import type { DataPath } from "runsheet/kit";
import { type Draft, differences, fieldName, type Reply, reverted } from "./draft.ts";
import type { Finding } from "./investigate.ts";
import type { CheckName } from "./options.ts";
import { isCrash, type Symptom, symptomsOf } from "./symptoms.ts";

const MOST_UNREPEATED = 3;

/** Tells apart the causes in one case. Crashes look alike, so the fields that bring them about name them. */
export function causeOf({ symptom, blamed, isValid }: Finding): string {
  if (!isCrash(symptom) || blamed.length === 0) return symptom.key;
  return `${symptom.key} ${isValid ? "valid" : "invalid"} ${blamed.map(fieldName).sort()}`;
}

/** What one case has found, so that it looks into each cause once. */
export class Causes {
  readonly findings: Finding[] = [];
  readonly unrepeated = new Map<string, { symptom: Symptom; times: number }>();
  readonly #skipped: readonly CheckName[];
  readonly #settled = new Set<string>();

  constructor(skipped: readonly CheckName[]) {
    this.#skipped = skipped;
  }

  /** The first symptom of a reply that is still worth a look. */
  newIn(reply: Reply): Symptom | undefined {
    return symptomsOf(reply).find(
      ({ check, key }) =>
        !this.#skipped.includes(check) &&
        !this.#settled.has(key) &&
        (this.unrepeated.get(key)?.times ?? 0) < MOST_UNREPEATED,
    );
  }

  settle({ key }: Symptom): void {
    this.#settled.add(key);
  }

  /** The request without the changes that are known to crash it. It is the very same if it has none. */
  withoutKnown(symptom: Symptom, draft: Draft, base: Draft, isValid: boolean): Draft {
    const changed = differences(draft, base);
    const known = this.findings
      .filter((finding) => finding.symptom.key === symptom.key && (finding.isValid || !isValid))
      .flatMap(({ blamed }): DataPath[] => {
        const names = blamed.map(fieldName);
        const shared = changed.filter((path) => names.includes(fieldName(path)));
        return shared.length >= names.length ? shared : [];
      });
    return known.reduce((each, path) => reverted(each, path, base), draft);
  }

  add(finding: Finding): void {
    const { symptom, blamed, replies } = finding;
    this.unrepeated.delete(symptom.key);
    // Where the plainest request crashes, nothing more can be learnt from another that does.
    if (!isCrash(symptom) || blamed.length === 0) this.settle(symptom);
    if (symptom.check === "contract") for (const each of symptomsOf(replies.at(-1) as Reply)) this.settle(each);
    if (!this.findings.some((each) => causeOf(each) === causeOf(finding))) this.findings.push(finding);
  }

  addUnrepeated(symptom: Symptom): void {
    this.unrepeated.set(symptom.key, { symptom, times: (this.unrepeated.get(symptom.key)?.times ?? 0) + 1 });
  }
}
