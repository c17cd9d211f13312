import { definePlugin, type Events, type PluginContext, type PluginDefinition } from "runsheet/kit";
import { FOLDER, foldersBeside } from "./folders.ts";
import type { Snapshots } from "./snapshots.ts";

const name = { type: ["string", "integer"], minLength: 1, description: "Names the file." };
const ignore = {
  type: ["array", "string"],
  items: { type: "string" },
  description: "Paths whose values may be anything: id, items[*].created_at, ..updated_at.",
};

function snapshotPlugin(): PluginDefinition {
  // A matcher and the listeners of its run have the run's flags in common, and nothing else.
  const runs = new WeakMap<object, () => Promise<Snapshots>>();

  function subscribe(events: Events, plugin: PluginContext): void {
    events.on("argParse", ({ addFlag }) =>
      addFlag({ name: "update-snapshots", description: "Write each snapshot that is missing or differs" }),
    );
    events.on("argParsed", ({ flags }) => {
      let started: Promise<Snapshots> | undefined;
      const snapshots = (): Promise<Snapshots> => {
        started ??= import("./snapshots.ts").then(({ Snapshots }) => new Snapshots(events, plugin, flags));
        return started;
      };
      runs.set(flags, snapshots);
      events.on("startup", async ({ cases, wholeSuite }) => {
        const folders = wholeSuite ? foldersBeside(cases) : [];
        if (folders.length > 0) (await snapshots()).reportUnused(folders, [...cases]);
      });
    });
  }

  return definePlugin({
    name: "snapshot",
    description: "Snapshots of results, in files beside the scenario.",
    subscribe,
    matchers: {
      snapshot: {
        description: `Equal to the value stored under this name in ${FOLDER}, beside the scenario: a name, or {name, ignore}. Only --update-snapshots writes one.`,
        schema: {
          ...name,
          type: [...name.type, "object"],
          properties: { name, ignore },
          required: ["name"],
          additionalProperties: false,
        },
        example: {
          matcher: { $snapshot: { name: "user", ignore: ["id"] } },
          passes: { id: 8, name: "Ada" },
          fails: { id: 8, name: "Eve" },
        },
        async match(actual, argument, context) {
          const snapshots = await runs.get(context.flags)?.();
          return (
            snapshots?.match(actual, typeof argument === "object" ? argument : { name: argument }, context) ?? false
          );
        },
      },
    },
  });
}

export default snapshotPlugin();
