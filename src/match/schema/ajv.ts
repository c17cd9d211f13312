import type { CodeKeywordDefinition, Name, Options } from "ajv";
import type { Ajv2020 } from "ajv/dist/2020.js";
import { loadLibrary } from "../../base/lazy.ts";
import { compilePattern } from "../../base/pattern.ts";

/** An ajv whose errors hold what `describeErrors` needs. */
export function createAjv(options: Options = {}): Ajv2020 {
  const library = loadLibrary<typeof import("ajv/dist/2020.js")>("ajv/dist/2020.js");
  const ajv = new library.Ajv2020({
    allErrors: true,
    verbose: true,
    strict: false,
    ownProperties: true,
    logger: false,
    // Checking against the meta-schema costs a compile of its own, and ajv checks each keyword's type anyway.
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    // Without this 1.63 is no multiple of 0.01.
    multipleOfPrecision: 8,
    ...options,
    code: {
      regExp: Object.assign((source: string) => compilePattern(source), { code: "compilePattern" }),
      ...options.code,
    },
  });
  loadLibrary<(ajv: Ajv2020, options: object) => void>("ajv-formats")(ajv, { keywords: false });
  for (const keyword of ["anyOf", "oneOf", "contains"])
    markBranches(ajv.getKeyword(keyword) as CodeKeywordDefinition, library._);
  return ajv;
}

/** ajv lists the errors of all branches flat. This makes the keyword's own error say where each branch's errors end. */
function markBranches(definition: CodeKeywordDefinition, code: typeof import("ajv")._): void {
  const { code: generate, error } = definition;
  const marks = new WeakMap<object, Name>();
  definition.code = (context, ruleType) => {
    const ends = context.gen.const("ends", code`[]`);
    const subschema = context.subschema.bind(context);
    marks.set(context, ends);
    context.subschema = (...args) => {
      const result = subschema(...args);
      context.gen.code(code`${ends}.push(errors - ${context.errsCount})`);
      return result;
    };
    generate(context, ruleType);
  };
  definition.error = {
    message: error?.message ?? "",
    params: (context) => code`{passing: ${context.params.passing ?? null}, ends: ${marks.get(context)}}`,
  };
}
