import { type Problem, ScenarioMistake, type Warning } from "../base/errors.ts";
import { toText } from "../base/json.ts";
import type { DataPath, Mapping, Target, TypedNumber } from "../base/types.ts";
import { isMapping, setKey } from "../base/values.ts";
import { keysAsWritten, noteKeyOrder, noteTypedNumber, setWritten, type Written, writtenOf } from "../base/written.ts";
import type { Compiled, CompiledValue, NameUse, Scope, TextPart } from "./types.ts";

/** One piece of text that holds a template. */
export interface TextTemplate extends Compiled {
  render(scope: Scope): unknown;
  renderWithParts(scope: Scope): { value: unknown; parts: TextPart[] };
  /** The digits that were typed, when the template only names a number that would be printed otherwise. */
  typedNumber(scope: Scope): string | undefined;
}

/** Data as it was written, with each template in it compiled. */
class Filled {
  readonly template: TextTemplate;
  readonly path: DataPath;
  readonly target: Target | undefined;

  constructor(template: TextTemplate, path: DataPath, target?: Target) {
    this.template = template;
    this.path = path;
    this.target = target;
  }

  placed = <Found extends Problem>(problem: Found): Found => ({
    ...problem,
    path: this.path,
    target: this.target ?? problem.target,
  });

  attempt<Result>(scope: Scope, work: (template: TextTemplate, scope: Scope) => Result): Result {
    const { vars, host, parts, warn } = scope;
    try {
      return work(this.template, warn ? { vars, host, parts, warn: (warning) => warn(this.placed(warning)) } : scope);
    } catch (error) {
      throw ScenarioMistake.is(error) ? new ScenarioMistake(error.problems.map(this.placed)) : error;
    }
  }
}

class Entries {
  readonly entries: [key: string | Filled, value: unknown][];

  readonly written: Written | undefined;

  constructor(entries: Entries["entries"], written: Written | undefined) {
    this.written = written;
    this.entries = entries;
  }
}

interface PartsWanted {
  fields: readonly string[];
  parts: Record<string, TextPart[]>;
}

class DataTemplate implements CompiledValue {
  readonly problems: Problem[] = [];
  readonly names: NameUse[] = [];
  readonly warnings: Warning[] = [];
  constant = true;
  root: unknown;

  render(scope: Scope): unknown {
    return fill(this.root, scope);
  }

  renderWithParts(scope: Scope, fields: readonly string[]): { value: unknown; parts: Record<string, TextPart[]> } {
    const parts: Record<string, TextPart[]> = {};
    return { value: fill(this.root, scope, { fields, parts }), parts };
  }
}

export function compileData(
  data: unknown,
  asTyped: readonly TypedNumber[],
  templateOf: (text: string) => TextTemplate | undefined,
): CompiledValue {
  const compiled = new DataTemplate();
  const path: (string | number)[] = [];
  const text = (written: string, target?: Target): string | Filled => {
    const template = templateOf(written);
    if (!template) return written;
    const filled = new Filled(template, [...path], target);
    compiled.constant = false;
    compiled.problems.push(...template.problems.map(filled.placed));
    compiled.warnings.push(...(template.warnings ?? []).map(filled.placed));
    for (const use of template.names) compiled.names.push({ ...use, path: filled.path, span: target ?? use.span });
    return filled;
  };
  const inside = <Result>(key: string | number, work: () => Result): Result => {
    path.push(key);
    const result = work();
    path.pop();
    return result;
  };
  const visit = (value: unknown): unknown => {
    if (typeof value === "string") return text(value);
    if (Array.isArray(value)) {
      const items = value.map((item, index) => inside(index, () => visit(item)));
      return setWritten(items, writtenOf(value));
    }
    if (isMapping(value)) {
      const entry = (key: string): Entries["entries"][number] => [text(key, "key"), visit(value[key])];
      const entries = keysAsWritten(value).map((key) => inside(key, () => entry(key)));
      return new Entries(entries, writtenOf(value));
    }
    return (
      asTyped.find((each) => each.path.length === path.length && each.path.every((key, index) => key === path[index]))
        ?.text ?? value
    );
  };
  compiled.root = visit(data);
  return compiled;
}

function fill(node: unknown, scope: Scope, wanted?: PartsWanted): unknown {
  if (typeof node !== "object" || node === null) return node;
  if (node instanceof Filled) return node.attempt(scope, (template, inner) => template.render(inner));
  if (Array.isArray(node)) return fillList(node, scope);
  if (!(node instanceof Entries)) return node;
  const mapping: Mapping = setWritten({}, node.written);
  const keys: string[] = [];
  for (const [written, value] of node.entries) {
    const key = typeof written === "string" ? written : toText(fill(written, scope));
    if (Object.hasOwn(mapping, key)) {
      const path = node.entries.map(([each]) => each).find((each) => each instanceof Filled)?.path;
      throw new ScenarioMistake(`two keys are both "${key}" once they are filled`, { path, target: "key" });
    }
    keys.push(key);
    setKey(mapping, key, wanted?.fields.includes(key) ? fillWithParts(value, scope, key, wanted) : fill(value, scope));
    keepDigits(mapping, key, value, scope);
  }
  noteKeyOrder(mapping, keys);
  return mapping;
}

function fillList(nodes: unknown[], scope: Scope): unknown[] {
  const list = nodes.map((item) => fill(item, scope));
  setWritten(list, writtenOf(nodes));
  for (let index = 0; index < nodes.length; index++) keepDigits(list, index, nodes[index], scope);
  return list;
}

function keepDigits(container: object, key: string | number, node: unknown, scope: Scope): void {
  const isNumber = node instanceof Filled && typeof (container as Mapping)[key] === "number";
  const typed = isNumber ? node.template.typedNumber(scope) : undefined;
  if (typed !== undefined) noteTypedNumber(container, key, typed);
}

function fillWithParts(node: unknown, scope: Scope, field: string, { parts }: PartsWanted): unknown {
  if (typeof node === "string") parts[field] = [{ kind: "literal", text: node }];
  if (!(node instanceof Filled)) return fill(node, scope);
  const filled = node.attempt(scope, (template, inner) => template.renderWithParts(inner));
  parts[field] = filled.parts;
  return filled.value;
}
