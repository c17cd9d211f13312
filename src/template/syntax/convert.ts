import { ScenarioMistake } from "../../base/errors.ts";
import type { Span } from "../../base/types.ts";
import type { Node } from "./nunjucks.ts";
import { type Arguments, childrenOf, type Expression, type Statement } from "./tree.ts";

const DEEPEST = 200;
const OPERATOR_LEVELS: Record<string, string>[] = [
  { Concat: "~" },
  { Add: "+", Sub: "-" },
  { Mul: "*", Div: "/", FloorDiv: "//", Mod: "%" },
  { Pow: "**" },
];

/** Turns Nunjucks' tree into the typed one that is evaluated. Throws `ScenarioMistake`. */
export function convertStatements(list: Node | null, text: string): Statement[] {
  const expression = (node: Node): Expression => withinDepth(new Converter(text).expression(node), 0);
  const names = (nodes: Node[]): string[] =>
    nodes.map((node) =>
      node.typename === "Symbol" ? node.value : new Converter(text).refuse(node, "expected a name here"),
    );
  // An `elif` stands where a list of statements would.
  return (list?.typename === "If" ? [list] : (list?.children ?? [])).flatMap((node): Statement | Statement[] => {
    if (node.typename === "Output") {
      const child = node.children[0] as Node;
      if (child.typename !== "TemplateData") return { kind: "output", expression: expression(child) };
      return child.value === "" ? [] : { kind: "text", text: child.value };
    }
    if (node.typename === "Set") {
      if (!node.value) new Converter(text).refuse(node, "set needs = and a value");
      return { kind: "set", names: names(node.targets), value: expression(node.value) };
    }
    const branches = { body: convertStatements(node.body, text), otherwise: convertStatements(node.else_, text) };
    if (node.typename === "If") return { kind: "if", test: expression(node.cond), ...branches };
    return { kind: "for", names: names(node.name.children ?? [node.name]), list: expression(node.arr), ...branches };
  });
}

function withinDepth(node: Expression, depth: number): Expression {
  if (depth > DEEPEST) throw new RangeError("too deep");
  for (const child of childrenOf(node)) withinDepth(child, depth + 1);
  return node;
}

class Converter {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  #span({ colno: offset }: Node): Span {
    return { offset, length: /^[\p{L}\p{N}_$]+/u.exec(this.#text.slice(offset, offset + 80))?.[0].length ?? 1 };
  }

  refuse(node: Node, message: string, hint?: string): never {
    throw new ScenarioMistake(message, { hint, target: this.#span(node) });
  }

  readonly expression = (node: Node): Expression => {
    const span = this.#span(node);
    const { expression } = this;
    switch (node.typename) {
      case "Literal":
        return { kind: "literal", value: node.value, span };
      case "Symbol":
        if (!/^[\p{L}_$][\p{L}\p{M}\p{N}_$]*$/u.test(node.value))
          this.refuse(node, `"${node.value}" is not a name`, "put text in straight quotes");
        return { kind: "name", name: node.value, span };
      case "LookupVal": {
        const key =
          node.val && node.target
            ? expression(node.val)
            : this.refuse(
                node,
                "a name or an index is missing here",
                "to keep braces as text, put them between {% raw %} and {% endraw %}",
              );
        return { kind: "lookup", target: expression(node.target), key, span: key.span };
      }
      case "Array":
        return { kind: "list", items: node.children.map(expression), span };
      case "Dict":
        return {
          kind: "mapping",
          entries: node.children.map((pair) => [this.#key(pair.key), expression(pair.value)]),
          span,
        };
      case "Group":
        if (node.children.length !== 1) this.refuse(node, "round brackets hold one value", "write a list as [a, b]");
        return { kind: "group", operand: expression(node.children[0] as Node), span };
      case "Pos":
        return expression(node.target);
      case "Not":
      case "Neg":
        return { kind: node.typename === "Not" ? "not" : "negative", operand: expression(node.target), span };
      case "And":
      case "Or":
      case "In":
        return {
          kind: node.typename.toLowerCase() as "in",
          left: expression(node.left),
          right: expression(node.right),
          span,
        };
      case "Compare":
        return {
          kind: "compare",
          first: expression(node.expr),
          rest: node.ops.map((each) => [each.type, expression(each.expr)]),
          span,
        };
      case "InlineIf":
        return {
          kind: "choice",
          test: expression(node.cond),
          chosen: expression(node.body),
          otherwise: node.else_ ? expression(node.else_) : undefined,
          span,
        };
      case "Filter": {
        const [input, ...rest] = node.args.children;
        return {
          kind: "filter",
          name: node.name.value,
          input: expression(input as Node),
          args: this.#arguments(rest),
          span,
        };
      }
      case "Is":
        return this.#test(node);
      case "FunCall":
        return this.#call(node);
      default:
        return this.#arithmetic(node);
    }
  };

  #key(node: Node): Expression {
    return node.typename === "Symbol"
      ? { kind: "literal", value: node.value, span: this.#span(node) }
      : this.expression(node);
  }

  #arguments(nodes: Node[] = []): Arguments {
    const keywords = nodes.find((node) => node.typename === "KeywordArgs");
    return {
      positional: nodes.filter((node) => node !== keywords).map(this.expression),
      named: (keywords?.children ?? []).map((pair) => [String(pair.key.value), this.expression(pair.value)]),
    };
  }

  #test({ left, right }: Node): Expression {
    const name = right.typename === "FunCall" ? right.name : right;
    const isWord =
      name?.typename === "Symbol" ||
      (name?.typename === "Literal" && (name.value === null || typeof name.value === "boolean"));
    if (!isWord) this.refuse(right, '"is" takes a test, such as defined', "to compare, write ==");
    return {
      kind: "test",
      name: String(name.value),
      input: this.expression(left),
      args: this.#arguments(right.args?.children),
      span: this.#span(name),
    };
  }

  #call(node: Node): Expression {
    const callee = node.name ? this.expression(node.name) : undefined;
    const args = this.#arguments(node.args.children);
    if (callee?.kind === "name") return { kind: "call", name: callee.name, args, span: callee.span };
    if (callee?.kind !== "lookup" || callee.key.kind !== "literal") return this.refuse(node, "this cannot be called");
    return { kind: "method", name: String(callee.key.value), input: callee.target, args, span: callee.span };
  }

  /** Nunjucks gives each operator a level of its own, so that a * b % c would be a * (b % c). */
  #arithmetic(node: Node): Expression {
    const level =
      OPERATOR_LEVELS.find((each) => node.typename in each) ?? this.refuse(node, "this is not an expression");
    let result: Expression | undefined;
    const append = (part: Node, operator: string): void => {
      if (part.typename in level) {
        append(part.left, operator);
        append(part.right, level[part.typename] as string);
      } else {
        const right = this.expression(part);
        result = result ? { kind: "arithmetic", operator, left: result, right, span: right.span } : right;
      }
    };
    append(node, "");
    return result as Expression;
  }
}
