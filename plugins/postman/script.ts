import { randomUUID } from "node:crypto";
import {
  CheckFailure,
  type Mapping,
  messageOf,
  type Problem,
  readText,
  type StepContext,
  showValue,
} from "runsheet/kit";
import type { Scope } from "runsheet/kit/postman";
import { credentialsInData } from "#helpers";
import { postmanCookies, postmanResponse, type ResponseResult, sentRequest } from "./responses.ts";
import { type Sandbox, withSandbox } from "./sandbox.ts";
import { requestArguments } from "./send.ts";
import { type ScriptState, stateOf, takeVariables } from "./state.ts";

interface ScriptArgs extends Partial<Record<Scope, Mapping>> {
  code?: string;
  file?: string;
  name?: string;
  request?: Mapping;
  response?: ResponseResult;
  iteration?: number;
}

interface Assertion {
  name: string;
  passed: boolean;
  skipped: boolean;
  error?: Mapping | null;
}

interface Execution {
  result: Mapping | undefined;
  problems: Problem[];
  isSkipped: boolean;
}

/** The sandbox's name for each scope that a script can change. */
const CONTEXT_KEYS = [
  ["local", "_variables"],
  ["environment", "environment"],
  ["collection", "collectionVariables"],
  ["globals", "globals"],
] as const;

function contextOf({ response }: ScriptArgs, { scopes, request }: ScriptState): Mapping {
  const context: Mapping = { data: Object.fromEntries(scopes.data), request };
  for (const [scope, key] of CONTEXT_KEYS)
    context[key] = { values: [...scopes[scope]].map(([name, value]) => ({ key: name, value, type: "any" })) };
  if (!response) return context;
  return {
    ...context,
    request: sentRequest(response) ?? request,
    response: postmanResponse(response),
    cookies: postmanCookies(response),
  };
}

function describe(error: unknown): string {
  const { name = "Error", message } = (error ?? {}) as Mapping;
  return typeof message === "string" ? `${name}: ${message}` : showValue(error);
}

async function execute(sandbox: Sandbox, code: string, args: ScriptArgs, step: StepContext): Promise<Execution> {
  const id = randomUUID();
  const execution: Execution = { result: undefined, problems: [], isSkipped: false };
  const fail = (message: string): void => {
    if (!execution.problems.some((each) => each.message === message)) execution.problems.push({ message });
  };
  const send = async (event: number, request: Mapping): Promise<void> => {
    try {
      const response = (await step.call("http.request", requestArguments(request))) as ResponseResult;
      const history = { cookies: postmanCookies(response) };
      sandbox.dispatch(`execution.response.${id}`, event, null, postmanResponse(response), history);
    } catch (error) {
      if (step.signal.aborted) return;
      // Newman counts this as a failure too, whatever the script makes of it.
      fail(`a request of the script failed: ${messageOf(error)}`);
      sandbox.dispatch(`execution.response.${id}`, event, { name: "Error", message: messageOf(error) });
    }
  };
  const listeners: Record<string, Parameters<Sandbox["on"]>[1]> = {
    [`execution.assertion.${id}`]: (_cursor, assertions: Assertion[]) => {
      for (const { name, passed, skipped, error } of assertions) {
        step.note(`${skipped ? "skipped" : passed ? "passed" : "failed"}: ${name}`);
        if (!passed) execution.problems.push({ message: `${name}: ${error?.message ?? showValue(error)}` });
      }
    },
    [`execution.error.${id}`]: (_cursor, error) => fail(`the script threw ${describe(error)}`),
    [`execution.request.${id}`]: (_cursor, _id, event: number, request: Mapping) => void send(event, request),
    [`execution.skipRequest.${id}`]: () => {
      execution.isSkipped = true;
    },
    [`execution.cookies.${id}`]: (event: number) => {
      fail("the script uses pm.cookies.jar(), which is not supported: give the request cookies instead");
      sandbox.dispatch(`execution.cookies.${id}`, event, "pm.cookies.jar() is not supported");
    },
    console: (_cursor, level: string, ...values: unknown[]) => {
      const line = values.map((each) => (typeof each === "string" ? each : showValue(each))).join(" ");
      if (level !== "warn" || !/^Using ".*" is deprecated/.test(line)) step.note(line);
    },
    error: (error) => fail(`the sandbox failed: ${describe(error)}`),
  };
  for (const [name, listener] of Object.entries(listeners)) sandbox.on(name, listener);
  const options = {
    id,
    context: contextOf(args, stateOf(step)),
    cursor: { iteration: args.iteration ?? 0, cycles: 1 },
    legacy: { _itemId: args.name, _itemName: args.name },
  };
  await new Promise<void>((resolve) => {
    sandbox.execute({ listen: args.response ? "test" : "prerequest", script: code }, options, (error, result) => {
      if (error) fail(`the script threw ${describe(error)}`);
      execution.result = result;
      resolve();
    });
  });
  for (const [name, listener] of Object.entries(listeners)) sandbox.off(name, listener);
  return execution;
}

function keepEffects({ result, isSkipped }: Execution, isTest: boolean, step: StepContext): void {
  const state = stateOf(step);
  const asked = (result?.return ?? {}) as Mapping;
  const next = typeof asked.nextRequest === "string" ? asked.nextRequest : null;
  state.last = { next: "nextRequest" in asked ? next : undefined, skip: isSkipped };
  if (!result) return;
  if (!isTest && state.request) state.request = result.request as Mapping;
  for (const [scope, key] of CONTEXT_KEYS) {
    const { values } = result[key] as { values: { key: unknown; value: unknown }[] };
    // In the scopes that Postman saves, undefined becomes null.
    const saved = (value: unknown): unknown => (scope === "local" ? value : (value ?? null));
    state.scopes[scope] = new Map(values.map((each) => [String(each.key), saved(each.value)]));
    step.secret(credentialsInData(Object.fromEntries(state.scopes[scope])));
  }
}

export async function runScript(args: ScriptArgs, step: StepContext): Promise<void> {
  const code = args.code ?? readText(step.resolvePath(args.file as string)).text;
  const state = stateOf(step);
  takeVariables(state, args);
  state.request = args.request ?? state.request;
  const execution = await withSandbox(step, (sandbox) => execute(sandbox, code, args, step));
  keepEffects(execution, args.response !== undefined, step);
  if (execution.problems.length > 0) throw new CheckFailure(execution.problems);
}
