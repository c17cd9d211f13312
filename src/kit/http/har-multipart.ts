import type { HarParam } from "./har.ts";

/** The fields of a multipart body. A file's content is left out. */
export function multipartParams(text: string, mimeType: string): HarParam[] {
  const boundary = /boundary="?([^";]+)/i.exec(mimeType)?.[1] ?? /^--(\S+)/.exec(text)?.[1];
  const parts = boundary === undefined ? [] : text.split(`--${boundary}`).slice(1);
  return parts.flatMap((part) => {
    const [, head = "", value = ""] = /^\r?\n(.*?)\r?\n\r?\n(.*?)(?:\r?\n)?$/s.exec(part) ?? [];
    const field = (key: string): string | undefined =>
      new RegExp(`;\\s*${key}=(?:"([^"]*)"|([^\\s;]*))`, "i").exec(head)?.slice(1).join("");
    const [name, fileName] = [field("name"), field("filename")];
    const contentType = /^content-type:\s*(.*?)\s*$/im.exec(head)?.[1];
    return name === undefined ? [] : { name, ...(fileName === undefined ? { value } : { fileName }), contentType };
  });
}
