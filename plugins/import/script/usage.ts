// What a script touches, read from its syntax alone, so that it is known for scripts that cannot be translated too.
import type { AnyNode, Program } from "acorn";
import { type Scope, VARIABLE } from "runsheet/kit/postman";
import { loadLibrary } from "#helpers";

export interface Access {
  /** Absent for a read through every scope. */
  scope: Scope | undefined;
  /** Absent when it is computed, or stands for every variable. */
  name: string | undefined;
  kind: "read" | "set" | "unset";
  /** No condition, loop or early return stands before it. */
  isSure?: boolean;
  /** The name is one of all that a computed name could be. */
  isGuessed?: boolean;
}

export interface Usage {
  accesses: Access[];
  /** The arguments of setNextRequest: a name, null to stop, or undefined where it is computed. */
  jumps: (string | null | undefined)[];
  tests: number;
  /** Where a check checks nothing. */
  emptyChecks: number[];
  declared: Set<string>;
  assigned: Set<string>;
  referenced: Set<string>;
  /** Every dotted name in it, such as `pm.request.headers.add`. */
  paths: Set<string>;
  strings: string[];
}

export const SCOPE_OBJECTS: ReadonlyMap<string, Scope> = new Map([
  ["pm.variables", "local"],
  ["pm.iterationData", "data"],
  ["pm.environment", "environment"],
  ["pm.collectionVariables", "collection"],
  ["pm.globals", "globals"],
]);
export const LEGACY_SCOPES: ReadonlyMap<string, Scope> = new Map([
  ["data", "data"],
  ["environment", "environment"],
  ["globals", "globals"],
]);
export const LEGACY_CALL: RegExp = /^postman\.(get|set|clear)(Environment|Global)Variables?$/;
const STRAIGHT = /^(Program|ExpressionStatement|CallExpression)$/;
const UNFINISHED = /\.(to|be|have|not|status|header|equals?|eql|include|contain|property|jsonBody|jsonSchema|body)$/;

/** Throws a `SyntaxError` with a `pos`. */
export function parseScript(code: string): Program {
  return loadLibrary<typeof import("acorn")>("acorn").parse(code, {
    ecmaVersion: "latest",
    allowReturnOutsideFunction: true,
    allowAwaitOutsideFunction: true,
  });
}

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((each) => typeof each?.type === "string");
}

export function stringOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0)
    return node.quasis[0]?.value.cooked ?? undefined;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

function keyOf(node: AnyNode & { type: "MemberExpression" }): string | undefined {
  return node.computed ? stringOf(node.property) : (node.property as { name: string }).name;
}

function pathOf(node: AnyNode): string {
  if (node.type === "Identifier") return node.name;
  if (node.type === "CallExpression") return `${pathOf(node.callee)}()`;
  return node.type === "MemberExpression" ? `${pathOf(node.object)}.${keyOf(node) ?? "*"}` : "?";
}

export function emptyUsage(): Usage {
  const names = { declared: new Set<string>(), assigned: new Set<string>(), referenced: new Set<string>() };
  return { accesses: [], jumps: [], tests: 0, emptyChecks: [], ...names, paths: new Set(), strings: [] };
}

function accessesOf(path: string, first: AnyNode | undefined): Access[] {
  const name = stringOf(first);
  const [, verb, legacy] = LEGACY_CALL.exec(path) ?? [];
  const method = verb ?? path.slice(path.lastIndexOf(".") + 1);
  const scope = legacy
    ? legacy === "Global"
      ? "globals"
      : "environment"
    : SCOPE_OBJECTS.get(path.replace(/\.\w+$/, ""));
  if (!scope) return [];
  if (method === "set") return [{ scope, name, kind: "set" }];
  if (method === "unset" || method === "clear") return [{ scope, name, kind: "unset" }];
  const read = { scope: scope === "local" ? undefined : scope, kind: "read" } as const;
  if (method !== "replaceIn" || name === undefined) return [{ ...read, name }];
  return [...name.matchAll(VARIABLE)].map(([, inner]) => ({ ...read, name: inner }));
}

export function usageOf(program: Program): Usage {
  const usage = emptyUsage();
  const legacyReads: [object: string, name: string | undefined][] = [];
  let mayHaveReturned = false;
  const declare = (pattern: AnyNode): void => {
    if (pattern.type === "Identifier") usage.declared.add(pattern.name);
    for (const child of childrenOf(pattern)) declare(child);
  };
  const visitCall = (node: AnyNode & { type: "CallExpression" }, isStraight: boolean): void => {
    const path = pathOf(node.callee);
    const [first] = node.arguments;
    const isSure = isStraight && !mayHaveReturned;
    usage.accesses.push(...accessesOf(path, first).map((each) => ({ ...each, isSure })));
    if (path === "pm.test" || /^pm\.test\(\)\.test$/.test(path)) usage.tests++;
    if (/\.setNextRequest$/.test(path))
      usage.jumps.push(first?.type === "Literal" && first.value === null ? null : stringOf(first));
  };
  const visit = (node: AnyNode, parent: AnyNode | undefined, isStraight: boolean): void => {
    const isObject = parent?.type === "MemberExpression" && parent.object === node;
    const text = stringOf(node);
    if (text !== undefined) usage.strings.push(text);
    if (node.type === "Identifier") {
      const isKey =
        parent &&
        "computed" in parent &&
        !parent.computed &&
        !isObject &&
        !("value" in parent && parent.value === node);
      if (!isKey) usage.referenced.add(node.name);
      if (!isKey && LEGACY_SCOPES.has(node.name)) legacyReads.push([node.name, isObject ? keyOf(parent) : undefined]);
    }
    if (node.type === "MemberExpression") {
      usage.paths.add(pathOf(node));
      const scope = isObject ? undefined : SCOPE_OBJECTS.get(pathOf(node));
      // The scope is handed on, so anything may be done with it.
      if (scope) usage.accesses.push({ scope, name: undefined, kind: "read" }, { scope, name: undefined, kind: "set" });
    }
    if (node.type === "CallExpression") visitCall(node, isStraight);
    if (node.type === "VariableDeclarator" || node.type === "FunctionDeclaration") declare(node.id ?? node);
    if ("params" in node) node.params.forEach(declare);
    if (node.type === "CatchClause" && node.param) declare(node.param);
    if (node.type === "AssignmentExpression" && node.left.type === "Identifier") usage.assigned.add(node.left.name);
    if (node.type === "AssignmentExpression" && /^tests\./.test(pathOf(node.left))) usage.tests++;
    if (node.type === "ReturnStatement") mayHaveReturned = true;
    if (node.type === "ExpressionStatement" && checksNothing(node.expression)) usage.emptyChecks.push(node.start);
    for (const child of childrenOf(node)) visit(child, node, isStraight && STRAIGHT.test(node.type));
  };
  visit(program, undefined, true);
  for (const [object, name] of legacyReads) {
    if (name === undefined && usage.declared.has(object)) continue;
    usage.accesses.push({
      scope: LEGACY_SCOPES.get(object),
      name: name && name in Object.prototype ? undefined : name,
      kind: "read",
    });
  }
  return usage;
}

/** `pm.expect(x > 0)`, and `pm.response.to.have.status` without its call. */
function checksNothing(node: AnyNode): boolean {
  const path = pathOf(node);
  if (node.type === "CallExpression" && path === "pm.expect()")
    return !node.arguments.some((each) => pathOf(each).startsWith("pm.response.to."));
  return /^pm\.(expect\(\)|response)\./.test(path) && UNFINISHED.test(path);
}
