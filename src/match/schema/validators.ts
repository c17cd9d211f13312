import { existsSync } from "node:fs";
import type { FormatDefinition, Options, ValidateFunction } from "ajv";
import type { Ajv2020 } from "ajv/dist/2020.js";
import { parseDuration } from "../../base/duration.ts";
import { loadLibrary, packageFile } from "../../base/lazy.ts";
import { compilePattern } from "../../base/pattern.ts";
import type { JsonSchema, SchemaProblem, Validate } from "../types.ts";
import { createAjv } from "./ajv.ts";
import { describing, withoutBigInts } from "./validate.ts";

const duration: FormatDefinition<string> = {
  validate(text) {
    try {
      return parseDuration(text) >= 0;
    } catch {
      return false;
    }
  },
};

/** The ajv for Runsheet's own schemas and for plugins', in which a `duration` is `5s` rather than ISO 8601. */
export function createArgumentAjv(options?: Options): Ajv2020 {
  return createAjv(options).addFormat("duration", duration);
}

type Prebuilt = (formats: object, patternOf: typeof compilePattern) => ValidateFunction;

/** Validators for the user's own files. Built-in schemas are compiled by the build, so most runs never load ajv. */
export class Validators {
  readonly #known = new Map<JsonSchema | string, Validate>();
  #prebuilt: ReadonlyMap<JsonSchema, string> = new Map();
  #ajv: Ajv2020 | undefined;

  /** Tells it the names under which the build left the validators of these schemas. */
  usePrebuilt(names: ReadonlyMap<JsonSchema, string>): void {
    this.#prebuilt = names;
  }

  /** Throws when the schema is not valid. */
  get(schema: JsonSchema): Validate {
    return this.#known.get(schema) ?? this.#add(schema, this.#prebuilt.get(schema), () => schema);
  }

  /** For a schema that is costly to put together, and that the build knows by name. */
  named(name: string, schema: () => JsonSchema): Validate {
    return this.#known.get(name) ?? this.#add(name, name, schema);
  }

  #add(key: JsonSchema | string, name: string | undefined, schema: () => JsonSchema): Validate {
    const file = name && packageFile("dist", "validators", `${name}.cjs`);
    const check = describing(
      file && existsSync(file) ? loadLibrary<Prebuilt>(file)({ duration }, compilePattern) : this.#compile(schema()),
    );
    const validate: Validate = (data) => (check(data).length === 0 ? [] : check(withoutBigInts(data)).map(withFix));
    this.#known.set(key, validate);
    return validate;
  }

  #compile(schema: JsonSchema): ValidateFunction {
    this.#ajv ??= createArgumentAjv();
    return this.#ajv.compile(schema);
  }
}

function withFix(problem: SchemaProblem): SchemaProblem {
  return { ...problem, hint: problem.hint ?? problem.fix };
}
