import type { CaseInfo, Events, HttpExchange, PluginContext } from "runsheet/kit";
import { harEntry, RECORDING_VERSION } from "runsheet/kit/http";
import { runsheetVersion } from "#helpers";

/** Keeps each case's exchanges until it is reported, since a later step may name a secret that an earlier one saw. */
export function startRecording(events: Events, { saveArtifact }: PluginContext): void {
  const exchanges = new Map<string | undefined, HttpExchange[]>();
  const save = (scenario: CaseInfo | undefined): void => {
    const entries = (exchanges.get(scenario?.id) ?? []).map((exchange) => harEntry(exchange));
    exchanges.delete(scenario?.id);
    if (entries.length === 0) return;
    const creator = { name: "Runsheet", version: runsheetVersion() };
    const log = {
      version: "1.2",
      creator,
      comment: scenario?.title,
      _runsheet: { version: RECORDING_VERSION },
      entries,
    };
    saveArtifact(scenario, "recording.har", `${JSON.stringify({ log }, undefined, 2)}\n`);
  };
  events.on("http.exchange", ({ data, step: { scenario } }) => {
    const list = exchanges.get(scenario?.id) ?? [];
    list.push(data);
    exchanges.set(scenario?.id, list);
  });
  events.on("scenarioReported", ({ result }) => save(result));
  events.on("cleanup", () => save(undefined));
}
