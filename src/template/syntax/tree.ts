import { showValue } from "../../base/json.ts";
import type { Span } from "../../base/types.ts";
import { formatPath } from "../../base/values.ts";

export interface Arguments {
  positional: Expression[];
  named: [name: string, value: Expression][];
}

/** `span` is the part of the text to point at when this node is at fault. */
export type Expression = { span: Span } & (
  | { kind: "literal"; value: unknown }
  | { kind: "name"; name: string }
  | { kind: "lookup"; target: Expression; key: Expression }
  | { kind: "list"; items: Expression[] }
  | { kind: "mapping"; entries: [key: Expression, value: Expression][] }
  | { kind: "group" | "not" | "negative"; operand: Expression }
  | { kind: "and" | "or" | "in"; left: Expression; right: Expression }
  | { kind: "arithmetic"; operator: string; left: Expression; right: Expression }
  | { kind: "compare"; first: Expression; rest: [operator: string, operand: Expression][] }
  | { kind: "choice"; test: Expression; chosen: Expression; otherwise?: Expression }
  | { kind: "filter" | "test" | "method"; name: string; input: Expression; args: Arguments }
  | { kind: "call"; name: string; args: Arguments }
);

export type ExpressionOf<Kind> = Expression & { kind: Kind };

export type Statement =
  | { kind: "text"; text: string }
  | { kind: "output"; expression: Expression }
  | { kind: "if"; test: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "for"; names: string[]; list: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "set"; names: string[]; value: Expression };

function allOf({ positional, named }: Arguments): Expression[] {
  return [...positional, ...named.map(([, value]) => value)];
}

/** The expressions directly inside one, in the order they stand. */
export function childrenOf(node: Expression): Expression[] {
  if ("operand" in node) return [node.operand];
  if ("left" in node) return [node.left, node.right];
  if ("args" in node) return node.kind === "call" ? allOf(node.args) : [node.input, ...allOf(node.args)];
  if (node.kind === "lookup") return [node.target, node.key];
  if (node.kind === "list") return node.items;
  if (node.kind === "mapping") return node.entries.flat();
  if (node.kind === "compare") return [node.first, ...node.rest.map(([, operand]) => operand)];
  return node.kind === "choice" ? [node.chosen, node.test, ...(node.otherwise ? [node.otherwise] : [])] : [];
}

function argumentsText({ positional, named }: Arguments, orNothing = false): string {
  const all = [...positional.map(sourceOf), ...named.map(([name, value]) => `${name}=${sourceOf(value)}`)];
  return all.length === 0 && orNothing ? "" : `(${all.join(", ")})`;
}

/** An expression written out again, for messages. */
export function sourceOf(node: Expression): string {
  switch (node.kind) {
    case "literal":
      return node.value instanceof RegExp ? `r${node.value}` : showValue(node.value);
    case "name":
      return node.name;
    case "lookup": {
      const isWord = node.key.kind === "literal" && typeof node.key.value === "string";
      const step = isWord
        ? formatPath(["", (node.key as ExpressionOf<"literal">).value as string]).slice(4)
        : `[${sourceOf(node.key)}]`;
      return sourceOf(node.target) + step;
    }
    case "list":
      return `[${node.items.map(sourceOf).join(", ")}]`;
    case "mapping":
      return `{${node.entries.map((entry) => entry.map(sourceOf).join(": ")).join(", ")}}`;
    case "group":
      return `(${sourceOf(node.operand)})`;
    case "not":
      return `not ${sourceOf(node.operand)}`;
    case "negative":
      return `-${sourceOf(node.operand)}`;
    case "compare":
      return [sourceOf(node.first), ...node.rest.map(([operator, operand]) => `${operator} ${sourceOf(operand)}`)].join(
        " ",
      );
    case "choice":
      return `${sourceOf(node.chosen)} if ${sourceOf(node.test)}${node.otherwise ? ` else ${sourceOf(node.otherwise)}` : ""}`;
    case "filter":
    case "test":
      return `${sourceOf(node.input)} ${node.kind === "test" ? "is" : "|"} ${node.name}${argumentsText(node.args, true)}`;
    case "method":
      return `${sourceOf(node.input)}.${node.name}${argumentsText(node.args)}`;
    case "call":
      return node.name + argumentsText(node.args);
    default:
      return `${sourceOf(node.left)} ${node.kind === "arithmetic" ? node.operator : node.kind} ${sourceOf(node.right)}`;
  }
}
