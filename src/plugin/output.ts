import type { Mapping } from "../base/types.ts";
import type { Attachment, CaseInfo } from "./results.ts";

export { REDACTED } from "../base/credentials.ts";

/** The gate that everything passes on its way out. The report layer provides it. */
export interface Output {
  secret(value: unknown): void;
  isSecret(value: string): boolean;
  /** Hides the known secrets, and whatever stands under a credential's name. Text that is JSON stays JSON. */
  redact(text: string): string;
  /** The same for data, before it is serialised. `name` is the field or variable that holds it. */
  redactData(data: unknown, name?: string): unknown;
  /** Each variable redacted, as one line of JSON. */
  variables(vars: Mapping): Record<string, string>;
  /** A copy that is redacted, and then cut to a readable size. */
  publish<Result>(result: Result): Result;
  /** For `--no-redact`: from now on nothing is hidden. */
  showSecrets(): void;
  /** For a run that goes on and on: the secrets known so far are kept, and of later ones only the most recently used. */
  boundSecrets(): void;
  artifacts(root: string): Artifacts;
}

export interface Artifacts {
  save(scenario: CaseInfo | undefined, name: string, content: string | Uint8Array, mediaType?: string): Attachment;
  /** Removes what earlier runs left. */
  clearAll(): void;
  clear(scenario: CaseInfo): void;
  /** Redacts a case's files once more, since a secret may be learnt after the file that holds it was saved. */
  seal(scenario: CaseInfo | undefined): void;
}
