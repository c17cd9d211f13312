import { ActionError, type HeaderList, type Mapping, type StepContext } from "runsheet/kit";
import { cookiePairs } from "runsheet/kit/http";
import type { ApiOperation } from "runsheet/kit/openapi";
import { asList, valueAt } from "#helpers";
import { type Budget, BudgetSpent } from "./budget.ts";
import { type Draft, isGone, isSuccess, type Reply, readOrigin, replaced } from "./draft.ts";
import { withReservedHosts } from "./hosts.ts";
import type { Resources } from "./resources.ts";
import type { Target } from "./target.ts";

type Caller = Pick<StepContext, "call">;

interface HttpResult {
  status: number;
  headers: Mapping;
  body: unknown;
  text: string;
  bytes: Buffer;
  request: { headers: Mapping };
}

/** The service took the request, and gave no whole response. Any other error is no finding, and ends the case. */
const UNANSWERED = ["HTTP_RESET", "HTTP_TIMEOUT", "HTTP_BAD_RESPONSE"];

const LONGEST_WAIT_MS = 300_000;

/** One request, and its response as it came. */
export const PLAIN = { follow_redirects: false, retry: false, contract: false };

/** Sends one case's requests, within the budget, and remembers how to delete what they create. */
export class Client {
  sent = 0;
  /** What could not be deleted, and why. */
  readonly leftBehind: { why: string; refusal?: string }[] = [];
  /** The answers that later requests may take values from. */
  readonly successes = new WeakMap<Draft, Reply>();
  readonly target: Target;
  /** Of one request. A case has time for a hang, and for repeating it. */
  readonly timeout: string;
  readonly #step: StepContext<unknown>;
  readonly #budget: Budget;
  readonly #resources: Resources;
  readonly #deletions: Draft[] = [];
  readonly #deleted = new Set<Draft>();
  /** Under a thing that is deleted, a refusal such as 403 does not mean that anything is left. */
  readonly #orphaned = new Set<Draft>();
  readonly #latest = new Map<ApiOperation, Reply[]>();
  readonly #creations = new Map<ApiOperation, Reply>();
  readonly #stopAtMs: number;

  constructor(step: StepContext<unknown>, target: Target, budget: Budget, resources: Resources) {
    this.#step = step;
    this.target = target;
    this.#budget = budget;
    this.#resources = resources;
    // The case must end by itself, or its findings would be lost to its timeout.
    const caseMs = step.timeLeft();
    const timeoutMs = Math.min(target.timeoutMs || LONGEST_WAIT_MS, Math.ceil(caseMs / 6000) * 1000);
    this.timeout = `${timeoutMs}ms`;
    this.#stopAtMs = Number.isFinite(caseMs) ? Math.min(timeoutMs, caseMs / 3) + caseMs * 0.08 : 0;
  }

  /** Gives the draft's slots new values: new text, and what `earlier` holds. Nothing if one of those is lacking. */
  refill(draft: Draft, earlier: readonly Reply[] = []): Draft | undefined {
    let { values } = draft;
    for (const slot of draft.slots) {
      let value = valueAt(values, slot.path);
      if ("fresh" in slot) value = this.#step.models.generate(slot.fresh, this.#step.random);
      else {
        const source = earlier.find((reply) => reply.draft.key === slot.from.key);
        if (source) value = readOrigin(source, slot.origin);
      }
      if (value === undefined) return undefined;
      values = replaced(values, slot.path, value);
    }
    return { ...draft, values };
  }

  /** Nothing for a request that could not be made, or cannot be sent as it is meant. Throws `BudgetSpent`. */
  async send(given: Draft | undefined): Promise<Reply | undefined> {
    if (!given) return undefined;
    const mayCreate = given.operation.method === "POST" || given.operation.method === "PUT";
    const kept = Number(mayCreate);
    if (this.#budget.requestsLeft <= kept || this.#budget.msLeft <= 0 || this.#step.timeLeft() <= this.#stopAtMs)
      throw new BudgetSpent();
    const draft = this.#withSafeHosts(given);
    if (!this.target.canSend(draft)) return undefined;
    this.#budget.reserved += kept;
    const reply = await this.#exchange(draft, this.#step).finally(() => {
      this.#budget.reserved -= kept;
    });
    this.#noteLatest(reply);
    if (isSuccess(reply)) this.#remember(reply);
    return reply;
  }

  /** What the service or the config gave is not generated, and stays as it is. */
  #withSafeHosts(draft: Draft): Draft {
    const safe = withReservedHosts(draft, (each) => this.target.validity(each).broken.length);
    const given = [...draft.slots.filter((slot) => "from" in slot), ...this.#resources.configured(draft)];
    const values = given.reduce((all, { path }) => replaced(all, path, valueAt(draft.values, path)), safe.values);
    return { ...safe, values };
  }

  /** The last three exchanges of an operation. */
  latest(operation: ApiOperation): Reply[] {
    return this.#latest.get(operation) ?? [];
  }

  #noteLatest(reply: Reply): void {
    const { operation } = reply.draft;
    this.#latest.set(operation, [...this.latest(operation).slice(-2), reply]);
  }

  #remember(reply: Reply): void {
    this.successes.set(reply.draft, reply);
    if (reply.draft.operation.method === "DELETE") {
      for (const each of this.#deletions) {
        const line = this.#lineOf(each);
        if (line === reply.line) this.#deleted.add(each);
        else if (line.startsWith(`${reply.line}/`)) this.#orphaned.add(each);
      }
    }
    if (!this.#resources.isCreation(reply)) return;
    this.#creations.set(reply.draft.operation, reply);
    const deletion = this.deletionFor(reply);
    if (deletion) {
      this.#deletions.push(deletion);
      this.#budget.reserved++;
    } else if (reply.status === 201 && !this.#goesWithItsParent(reply)) {
      const { operation } = reply.draft;
      const lack = this.#resources.isDeletable(operation)
        ? "which gave no id to delete them by"
        : "and no operation deletes them";
      this.leftBehind.push({ why: `made by ${operation.label}, ${lack}` });
    }
  }

  /** How to delete what a request created, or will create once it no longer crashes. */
  deletionFor(reply: Reply): Draft | undefined {
    const { draft, status } = reply;
    const usual = draft.operation.method === "POST" && this.#creations.get(draft.operation);
    const creation = (status === 0 || status >= 500) && usual ? { ...usual, draft } : reply;
    return this.#resources.isCreation(creation) ? this.#resources.deletionOf(creation) : undefined;
  }

  #goesWithItsParent({ draft }: Reply): boolean {
    const parents = draft.slots.flatMap((slot) => ("from" in slot && slot.path[0] === "path" ? slot.from.key : []));
    return this.#deletions.some(({ slots }) => slots.some((slot) => "from" in slot && parents.includes(slot.from.key)));
  }

  #lineOf(draft: Draft): string {
    return `${draft.operation.method} ${this.target.args(draft).url}`;
  }

  /** For `tidy`, to delete only what is created from now on. */
  get mark(): number {
    return this.#deletions.length;
  }

  async tidy(mark = 0, caller: Caller = this.#step): Promise<void> {
    while (this.#deletions.length > mark) {
      const draft = this.#deletions.at(-1) as Draft;
      const reply = this.#deleted.has(draft) ? undefined : await this.#exchange(draft, caller);
      this.#deletions.pop();
      this.#budget.reserved--;
      if (reply && !isSuccess(reply) && !isGone(reply) && !this.#orphaned.has(draft))
        this.leftBehind.push({
          why: `${draft.operation.label} refused to delete them`,
          refusal: `${reply.line} gave ${reply.status}`,
        });
    }
  }

  async #exchange(draft: Draft, caller: Caller): Promise<Reply> {
    const { operation } = draft;
    const args = { method: operation.method, ...this.target.args(draft) };
    const known = { draft, line: this.#lineOf(draft), ...this.target.validity(draft) };
    this.sent++;
    this.#budget.sent++;
    let result: HttpResult;
    try {
      result = (await caller.call(
        "http.request",
        { ...args, ...PLAIN, timeout: this.timeout },
        { quiet: true },
      )) as HttpResult;
    } catch (error) {
      if (!ActionError.is(error)) throw error;
      const reply = { ...known, status: 0, error, headers: {}, body: undefined, text: "", violations: [] };
      if (UNANSWERED.includes(error.code)) return reply;
      // A request that kills the service on a kept connection is sent again on a new one, so it ends as refused.
      if (error.code === "HTTP_REFUSED" && this.sent > 1) this.#noteLatest(reply);
      throw error;
    }
    const { status, headers, body, text, bytes, request } = result;
    const list = Object.entries(headers).flatMap(
      ([name, value]): HeaderList => asList(value).map((each) => [name, String(each)]),
    );
    const response = { status, statusText: "", headers: list, body: bytes, text };
    const judged = this.target.judge(draft, response);
    // The jar may have sent a cookie that the request left out.
    const cookies = new Map<unknown, string>(cookiePairs(String(request.headers.cookie ?? "")));
    const broken = known.broken.filter(
      ({ path: [place, name] = [], keyword }) => place !== "cookie" || keyword !== "required" || !cookies.has(name),
    );
    return { ...known, broken, status, headers, body, text, violations: judged.response };
  }
}
