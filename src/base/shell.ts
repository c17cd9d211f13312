const PLAIN_WORD = /^[\p{L}\p{N}_@%+=:,./-]+$/u;
// cmd expands % and splits at = and comma; PowerShell gives @ a meaning.
const PLAIN_WINDOWS_WORD = /^[\p{L}\p{N}_+:./\\-]+$/u;

/** Text as it stands between the single quotes of a POSIX shell. */
function inSingleQuotes(text: string): string {
  return text.replaceAll("'", "'\\''");
}

/** Text as one word of a command that a person will paste: for sh, or on Windows for cmd and PowerShell alike. */
export function shellWord(text: string, platform: NodeJS.Platform = process.platform): string {
  if (platform !== "win32") return PLAIN_WORD.test(text) ? text : `'${inSingleQuotes(text)}'`;
  if (PLAIN_WINDOWS_WORD.test(text)) return text;
  // A program reads backslashes as escapes only before a quote.
  return `"${text.replace(/(\\+)("|$)/g, "$1$1$2").replaceAll('"', '""')}"`;
}
