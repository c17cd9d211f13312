// How far into a variable an expression plainly reaches, so that a key which it can never have is found before the run.
import type { DataPath } from "../base/types.ts";
import type { Expression, ExpressionOf } from "./syntax/tree.ts";

export interface Reach {
  keys: DataPath;
  asked?: DataPath;
  isNegative?: boolean;
}

const GIVE_AN_ITEM = ["first", "last"];
const READ_A_FIELD_OF_EACH = ["selectattr", "rejectattr", "map", "sum", "groupby"];

function literalOf(node: Expression | undefined): unknown {
  return node?.kind === "literal" ? node.value : undefined;
}

/** What is asked of one child of a node, when `reach` is asked of the node. */
export function reachInto(node: Expression, child: Expression, reach: Reach): Reach {
  if (node.kind === "group") return reach;
  const { isNegative } = reach;
  if (node.kind === "not") return { keys: [], isNegative: !isNegative };
  if (node.kind === "compare") return { keys: [], isNegative: asksForNothing(node) !== (isNegative ?? false) };
  if (node.kind === "filter" && child === node.input)
    return { keys: [], asked: askedByFilter(node, reach), isNegative };
  if (node.kind === "in" && child === node.right) {
    const key = literalOf(node.left);
    return { keys: [], asked: typeof key === "string" ? [key] : undefined, isNegative };
  }
  const key = node.kind === "lookup" && child === node.target ? literalOf(node.key) : undefined;
  return typeof key === "string" || typeof key === "number" ? { ...reach, keys: [key, ...reach.keys] } : { keys: [] };
}

/** `a != 1`, or a search that must find nothing: `a | jsonpath('$.b') == []`. */
function asksForNothing({ first, rest }: ExpressionOf<"compare">): boolean {
  const [operator, other] = rest[0] as [string, Expression];
  const isNothing = other.kind === "list" ? other.items.length === 0 : literalOf(other) === 0;
  const isSearch = first.kind === "filter" && isNothing;
  return operator.startsWith(isSearch ? "=" : "!");
}

function askedByFilter({ name, args }: ExpressionOf<"filter" | "test" | "method">, reach: Reach): DataPath | undefined {
  if (GIVE_AN_ITEM.includes(name)) return [0, ...reach.keys, ...(reach.asked ?? [])];
  const path = literalOf(args.named.find(([key]) => key === "attribute")?.[1] ?? args.positional[0]);
  if (typeof path !== "string") return undefined;
  if (READ_A_FIELD_OF_EACH.includes(name)) return [0, ...path.split(".")];
  return name === "jsonpath" ? /^\$((?:\.\w+)+)(?=$|[.[])/.exec(path)?.[1]?.slice(1).split(".") : undefined;
}
