// Work that could grow faster than its input. Each is run at two sizes, ten times apart.
import { join } from "node:path";
import { CLI, inScratch, median, type Options, runNode, type Sample, startService, writeProject } from "./measure.ts";
import { numbers } from "./work.ts";

interface Cliff {
  title: string;
  size: number;
  /** The exit code. */
  code: number;
  scenarios(size: number, url: string): string;
}

const CLIFFS: Cliff[] = [
  {
    title: "Failing scenarios in one file",
    size: 500,
    code: 1,
    scenarios: (size) =>
      numbers(size)
        .map((n) => `scenario: number ${n}\nsteps:\n  - value: { n: ${n} }\n    expect: { n: -1 }\n`)
        .join("---\n"),
  },
  {
    title: "Objects under `$unordered`",
    size: 1000,
    code: 0,
    scenarios(size) {
      const items = numbers(size).map((n) => ({ id: n, kind: "item", tags: [n % 7] }));
      const step = { value: items, expect: { $unordered: items.toReversed() } };
      return `scenario: any order\nsteps:\n  - ${JSON.stringify(step)}\n`;
    },
  },
  {
    title: "Tries of `ensure` at 5 MB each",
    size: 10,
    code: 1,
    scenarios: (size, url) =>
      `scenario: never\nsteps:\n  - { http.post: { url: "${url}/items", json: {} }, expect: { body: { id: 0 } }, ensure: ${size} }\n`,
  },
];

export async function printCliffs(options: Options): Promise<void> {
  const cliffs = CLIFFS.filter(({ title }) => options.selects(`cliffs: ${title}`));
  if (cliffs.length === 0) return;
  console.log(`\n| Work | Sizes | Time | Peak memory |\n${"| --- ".repeat(4)}|`);
  const service = await startService(0, 5_000_000);
  try {
    for (const { title, size, code, scenarios } of cliffs) {
      const [small = [], large = []] = await inScratch(async (scratch) =>
        [size, size * 10].map((each) => {
          const folder = join(scratch, String(each));
          writeProject(folder, { "scenarios/a.yaml": scenarios(each, service.url) });
          return numbers(options.rounds ?? 3).map(() => runNode(folder, [CLI, "run"], { code, withMemory: true }));
        }),
      );
      const growth = (key: keyof Sample): string =>
        `${(median(large.map((each) => each[key])) / median(small.map((each) => each[key]))).toFixed(1)}×`;
      const sizes = [size, size * 10].map((each) => each.toLocaleString("en")).join(" to ");
      console.log(`| ${title} | ${sizes} | ${growth("milliseconds")} | ${growth("megabytes")} |`);
    }
  } finally {
    service.process.disconnect();
  }
}
