import type { HeaderList } from "runsheet/kit";
import { headerValues } from "runsheet/kit/http";

export interface Challenge {
  /** In lower case, as are the names of the parameters. */
  scheme: string;
  parameters: Map<string, string>;
}

const SCHEME_OR_PARAMETER = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The challenges in WWW-Authenticate, of which one line may hold several. */
export function challengesOf(headers: HeaderList): Challenge[] {
  const challenges: Challenge[] = [];
  for (const line of headerValues(headers, "www-authenticate")) {
    for (const [, name = "", quoted, bare] of line.matchAll(SCHEME_OR_PARAMETER)) {
      const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
      if (value === undefined) challenges.push({ scheme: name.toLowerCase(), parameters: new Map() });
      else challenges.at(-1)?.parameters.set(name.toLowerCase(), value);
    }
  }
  return challenges;
}
