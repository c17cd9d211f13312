// How many checked requests a second each load tool sends, as the server counts them.
import { CLI, inScratch, median, type Options, requestsSeen, runNode, startService, writeProject } from "./measure.ts";
import { peerProgram, requestsOf } from "./peers.ts";
import { scenario } from "./runsheet.ts";
import { numbers } from "./work.ts";

const USERS = 32;
const SECONDS = 10;
/** Artillery has no closed loop by time, so its users go round this often, which takes it about as long. */
const ROUNDS_OF_ARTILLERY = 150;

function artilleryScript(url: string): string {
  const loop = requestsOf(0).map(({ method, status, name, body }) => ({
    [method.toLowerCase()]: {
      url: method === "POST" ? "/items" : "/items/{{ id }}",
      json: body,
      capture: name && [{ json: "$.name", as: "name" }, ...(method === "POST" ? [{ json: "$.id", as: "id" }] : [])],
      expect: [{ statusCode: status }, ...(name ? [{ equals: ["{{ name }}", name] }] : [])],
    },
  }));
  return JSON.stringify({
    config: {
      target: url,
      phases: [{ duration: 1, arrivalCount: USERS }],
      plugins: { expect: { outputFormat: "silent" } },
    },
    scenarios: [{ flow: [{ loop, count: ROUNDS_OF_ARTILLERY }] }],
  });
}

export async function printLoad(options: Options): Promise<void> {
  if (!options.selects("load")) return;
  const service = await startService(0, 0);
  const tools = new Map([["Runsheet", [CLI, "load", "--users", String(USERS), "--duration", `${SECONDS}s`]]]);
  if (options.hasPeers)
    tools.set("Artillery", [peerProgram("artillery", "2.0.21", "bin/run"), "run", "--quiet", "artillery.json"]);
  const rates = new Map([...tools.keys()].map((name): [string, number[]] => [name, []]));
  try {
    await inScratch(async (folder) => {
      writeProject(folder, {
        "runsheet.config.toml": `[plugins.http]\nbase_url = "${service.url}"\n`,
        "scenarios/item.yaml": scenario(0),
        "artillery.json": artilleryScript(service.url),
      });
      for (const [name, args] of numbers(options.rounds ?? 3).flatMap(() => [...tools])) {
        runNode(folder, args);
        const { seen, milliseconds } = await requestsSeen(service);
        rates.get(name)?.push((seen * 1000) / milliseconds);
      }
    });
  } finally {
    service.process.disconnect();
  }
  const slowest = Math.min(...[...rates.values()].map(median));
  console.log(`\n| Load, ${USERS} users | Requests a second | Multiple |\n| --- | --- | --- |`);
  for (const [name, taken] of rates)
    console.log(
      `| ${name} | ${Math.round(median(taken)).toLocaleString("en")} | ${(median(taken) / slowest).toFixed(1)}× |`,
    );
}
