import { invalidAt, type SourceText } from "#helpers";
import type { Word } from "./words.ts";

export interface Option extends Word {
  /** The long name. A word that is no option has `url`. */
  name: string;
}

const SHORT = new Map(
  "X:request H:header d:data F:form u:user b:cookie A:user-agent e:referer G:get I:head L:location k:insecure m:max-time T:upload-file x:proxy E:cert r:range s:silent S:show-error v:verbose i:include o:output O:remote-name f:fail w:write-out g:globoff c:cookie-jar D:dump-header K:config N:no-buffer #:progress-bar U:proxy-user C:continue-at z:time-cond y:speed-time Y:speed-limit"
    .split(" ")
    .map((pair) => pair.split(":") as [string, string]),
);
const TAKES_VALUE =
  /^(url(-query)?|request(-target)?|header|data(-\w+)?|json|form(-string)?|user(-agent)?|cookie(-jar)?|referer|max-\w+|upload-file|proxy(-user|-header)?|noproxy|cert(-type)?|key(-type)?|ca(cert|path)|range|output(-dir)?|write-out|dump-header|config|oauth2-bearer|aws-sigv4|unix-socket|retry(-delay|-max-time)?|connect-(timeout|to)|resolve|limit-rate|interface|ciphers|tls-max|trace(-ascii)?|stderr|pass|socks\w+(-hostname)?|continue-at|time-cond|speed-\w+|netrc-file|pinnedpubkey|proto(-\w+)?|dns-servers|variable|keepalive-time)$/;

/** These change only what curl prints or saves, or ask for what Runsheet does anyway. */
export const HARMLESS: RegExp =
  /^(silent|show-error|verbose|include|output|remote-name|fail(-with-body)?|write-out|globoff|dump-header|no-buffer|progress-bar|no-progress-meter|compressed|basic|http1\.1|path-as-is)$/;

/** `--next` starts another request, with options of its own. */
export function partedAtNext(options: readonly Option[]): Option[][] {
  const groups: Option[][] = [[]];
  for (const option of options) {
    if (option.name === "next" || option.name === ":") groups.push([]);
    else groups.at(-1)?.push(option);
  }
  return groups;
}

/** Throws `InvalidInput`. */
export function optionsOf(words: readonly Word[], source: SourceText): Option[] {
  const options: Option[] = [];
  const rest = [...words];
  const add = (name: string, { offset }: Word, attached = ""): boolean => {
    if (!TAKES_VALUE.test(name)) {
      options.push({ name, text: "", offset });
      return false;
    }
    const text = attached || rest.shift()?.text;
    if (text === undefined) throw invalidAt(source, offset, `--${name} needs a value`, "was the command cut short?");
    options.push({ name, text, offset });
    return true;
  };
  for (let word = rest.shift(); word; word = rest.shift()) {
    const { text } = word;
    if (text.startsWith("--")) add(text.slice(2).replace(/=.*/s, ""), word, /=(.*)/s.exec(text)?.[1]);
    else if (!/^-./.test(text)) options.push({ ...word, name: "url" });
    else {
      for (const [index, letter] of [...text.slice(1)].entries()) {
        const tookRest = add(SHORT.get(letter) ?? letter, word, text.slice(index + 2));
        if (tookRest) break;
      }
    }
  }
  return options;
}
