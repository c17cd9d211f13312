import { counted, invalidAt, positionAt } from "#helpers";
import type { Input } from "../inputs.ts";
import { uploadPath } from "../request.ts";
import { type Destination, emptySuite, type Suite } from "../suite.ts";
import { label } from "../text.ts";
import { commonOrigin, Marks, type WireRequest, wireStep } from "../wire.ts";
import { optionsOf, partedAtNext } from "./options.ts";
import { type CurlSite, requestsOf } from "./request.ts";
import { commandsIn } from "./words.ts";

/** The commands of one file are one scenario, since a later one may rest on an earlier. */
export function importCurl({ source }: Input, destination: Destination): Suite {
  const suite = emptySuite();
  const marks = new Marks(destination);
  const remark = (offset: number, message: string): unknown =>
    suite.remarks.push({ position: positionAt(source, offset), message });
  const commands = commandsIn(source, (written, name, offset) => {
    remark(
      offset,
      name
        ? `${written} is read from the environment: set ${name} for the run`
        : `${written} is not run, and is sent as text`,
    );
    return name ? marks.mark(`env.${name}`) : written;
  });
  const requests = commands.flatMap(([program, ...words]): WireRequest[] => {
    const offset = program?.offset ?? 0;
    if (!/^curl(\.exe)?$/.test(program?.text ?? "")) return [];
    const options = optionsOf(words, source);
    // The value of an option that is not known here looks like a URL without a scheme.
    const hasWhole = options.some(({ name, text }) => name === "url" && text.includes("://"));
    const kept = options.filter(({ name, text }) => name !== "url" || !hasWhole || text.includes("://"));
    for (const each of options.filter((option) => !kept.includes(option)))
      remark(each.offset, "this word is no URL, and is left out");
    const site: CurlSite = {
      marks,
      remark: (option, message) => remark(option.offset, message),
      file: (option, path) => uploadPath(path, destination, (message) => remark(option.offset, message)),
    };
    const found = partedAtNext(kept).flatMap((group) => requestsOf(group, site));
    const [first] = found;
    if (!first) throw invalidAt(source, offset, "this curl command has no URL", "was it cut short?");
    if (!/^[A-Za-z][A-Za-z_-]*$/.test(first.method))
      throw invalidAt(source, offset, "this command's method is not an HTTP method", "write one such as GET");
    if (found.some(({ url }) => /^(?!https?:)\w+:\/\//i.test(url)))
      throw invalidAt(source, offset, "this command's URL is not HTTP", "leave the command out");
    return found;
  });
  const [first] = requests;
  if (!first) throw invalidAt(source, 0, "there is no curl command here", "start a line with curl");
  const isPlain = (text: string): boolean => !marks.template(text).includes("{{");
  const base = commonOrigin(requests.map(({ url }) => url).filter((url) => isPlain(url.split("/")[2] ?? "")));
  const steps = requests.map((request) => ({
    ...wireStep(request, marks, base, /^(content-length|accept-encoding|connection)$/i),
    expect: { status: { $lt: 400 } },
  }));
  const path = first.url.replace(/^\w+:\/\/[^/]*|[?#].*/gs, "") || "/";
  const title = requests.length === 1 && isPlain(path) ? `${first.method.toUpperCase()} ${path}` : destination.folder;
  suite.documents.set(`${destination.folder}/${destination.folder}.yaml`, [{ scenario: label(title), steps }]);
  suite.http = base ? { base_url: base } : {};
  suite.summary.push(
    `${positionAt(source, 0).file}: ${counted(requests.length, "request")} in 1 scenario, each checked for a status below 400`,
  );
  return suite;
}
