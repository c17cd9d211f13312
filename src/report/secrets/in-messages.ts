// Two places where a credential stands under its name in Runsheet's own text: a line of the user's file, and a mismatch.
import { isAboutField, replaceCredentials } from "../../base/credential-places.ts";
import { isCredentialHeader, isCredentialName, REDACTED } from "../../base/credentials.ts";

const KEY_AND_VALUE =
  /(?<![\w-])([\w-]{1,100})(["']?(?:: +| *= *))(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|(?!\s)([^"'{}[\],#:=|>&*]+)(?=$|[},#]))/g;
/** A template, a variable of the shell, a type or a flag. */
const NO_LITERAL = /\{[{%]|^\$|^(true|false|null|string|integer|number|boolean|\s*)\s*$/;
const MISMATCH = /^(?:\S*?[.["])?([\w-]+)(?:"\])?(?:\[\d+\])?: (?=expected |must )/;
const SHOWN_VALUE = /\b(expected|got|is|not) ("(?:[^"\\]|\\.)*"|-?\d+(?=,|$))/g;

const stars = (text: string): string => "*".repeat(text.length);
const isCredential = (name: string): boolean =>
  name.includes("-") ? isCredentialHeader(name) : isCredentialName(name);

/** Stars keep the line's length, so that an underline stays in place. */
export function maskSourceLine(line: string): string {
  const byKey = line.replace(KEY_AND_VALUE, (all, name: string, joint: string, double, single, bare) => {
    const value = (double ?? single ?? bare.trimEnd()) as string;
    if (!isCredential(name) || NO_LITERAL.test(value) || isAboutField(value, [])) return all;
    const start = name.length + joint.length + (bare === undefined ? 1 : 0);
    return all.slice(0, start) + stars(value) + all.slice(start + value.length);
  });
  // The rest of a line of YAML would be taken for a header's value, so only words are looked at.
  return byKey.replace(/[^\s,}]+/g, (word) => {
    const masked = replaceCredentials(word, (written) => (NO_LITERAL.test(written) ? written : stars(written)));
    return masked.length === word.length ? masked : word;
  });
}

/** Whether a message is about the value of a credential, as `body.password: expected "a", got "b"` is. */
export function isAboutCredential(message: string): boolean {
  const name = MISMATCH.exec(message.slice(0, 500))?.[1];
  return name !== undefined && !/cookie$/i.test(name) && isCredential(name);
}

export function maskMismatch(message: string): string {
  const within = message.slice(0, message.indexOf(": ")).match(/\w+/g) ?? [];
  return message.replace(SHOWN_VALUE, (all, word: string, value: string) => {
    if (!value.startsWith('"')) return `${word} ${REDACTED}`;
    return value === '""' || isAboutField(value.slice(1, -1), within) ? all : `${word} ${JSON.stringify(REDACTED)}`;
  });
}
