import type { Metadata } from "@grpc/grpc-js";
import { type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import type { Fields } from "runsheet/kit/http";
import { asList, credentialsInHeaders } from "#helpers";
import { readBytes } from "./scalars.ts";

/** Each layer replaces the keys of the one before. */
export function metadataOf(metadata: Metadata, layers: (Fields | undefined)[], step: StepContext<unknown>): Metadata {
  for (const [key, given] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    const path = ["metadata", key];
    const values = asList(given ?? []).map(String);
    step.secret(credentialsInHeaders(values.map((value) => [key, value])));
    if (!/^[\w.-]+$/.test(key)) {
      throw new ScenarioMistake(`"${key}" cannot be a key of metadata`, {
        hint: "use letters, digits, - _ and .",
        path,
        target: "key",
      });
    }
    metadata.remove(key);
    for (const value of values) {
      const isBinary = /-bin$/i.test(key);
      const content = isBinary ? readBytes(value) : /^[ -~]*$/.exec(value)?.[0];
      if (content === undefined) {
        const hint = "other content needs a key that ends in -bin, and the base64 filter";
        throw new ScenarioMistake(`the metadata "${key}" must be ${isBinary ? "base64" : "printable ASCII"}`, {
          hint,
          path,
        });
      }
      metadata.add(key, content);
    }
  }
  return metadata;
}

/** A key that is repeated has a list, and binary values are base64. */
export function readMetadata(metadata: Metadata): Mapping {
  return Object.fromEntries(
    Object.entries(metadata.toJSON()).map(([key, values]) => {
      const texts = values.map((value) => (typeof value === "string" ? value : value.toString("base64")));
      return [key, texts.length === 1 ? texts[0] : texts];
    }),
  );
}

export function showMetadata(metadata: Mapping): string[] {
  return Object.entries(metadata).flatMap(([key, values]) => asList(values).map((value) => `${key}: ${value}`));
}
