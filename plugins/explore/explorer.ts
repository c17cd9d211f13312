import { stringifyJson } from "runsheet/kit";
import type { ApiOperation } from "runsheet/kit/openapi";
import type { Causes } from "./causes.ts";
import { follow, repeated, useBeforeDeleting } from "./chains.ts";
import type { Client } from "./client.ts";
import { type Draft, differences, isGone, isSuccess, isWithin, type Reply, targetSlot } from "./draft.ts";
import type { FindingFiles } from "./findings.ts";
import type { Inputs, Variation } from "./inputs.ts";
import { Investigation } from "./investigate.ts";
import type { Resources } from "./resources.ts";
import { isCrash } from "./symptoms.ts";
import { World } from "./world.ts";

const CHAINS = 4;
const MOST_GUESSES = 3;
const STARTS_PER_GUESS = 4;

export interface Equipment {
  client: Client;
  resources: Resources;
  inputs: Inputs;
  causes: Causes;
  files: FindingFiles;
  /** How much of this case's share of the budget is used, from 0 to 1. */
  spent(): number;
  /** Notes that something was left out for lack of budget. */
  cutShort(): void;
}

interface Setting {
  isChain?: boolean;
  isStart?: boolean;
  /** The requests that were sent to prepare for this one. */
  after?: Reply[];
}

/** Explores one operation. */
export class Explorer {
  hasSucceeded = false;
  /** The first answer to a valid request, which says why none succeeded. */
  firstRefusal: Reply | undefined;
  /** Valid requests that were refused, though the one that they were made from was not. */
  readonly refused: { reply: Reply; base: Draft }[] = [];
  readonly #operation: ApiOperation;
  readonly #with: Equipment;
  readonly #world: World;
  readonly #tried = new Set<string>();

  constructor(operation: ApiOperation, equipment: Equipment) {
    this.#operation = operation;
    this.#with = equipment;
    this.#world = new World(equipment.client, equipment.resources);
  }

  /** Throws `BudgetSpent`. */
  async run(): Promise<void> {
    const { inputs } = this.#with;
    const start = await this.#findStart();
    if (!start) return;
    const anonymous: Variation = (base) => ({ ...base, isAnonymous: true });
    const phases: [Variation[], until: number][] = [
      [[...inputs.examples(), ...(this.#needsCredentials() ? [anonymous] : [])], 1],
      [inputs.boundaries(), 0.7],
      [inputs.random(), 0.9],
    ];
    for (const [variations, until] of phases)
      await this.#eachWithin(until, variations, (variation) => this.#vary(start, variation));
    if (!this.hasSucceeded || this.#operation.method === "GET") return;
    const chains = Array.from(
      { length: CHAINS },
      (_each, at): Variation => (at === 0 ? (base) => base : inputs.mixed(0)),
    );
    await this.#eachWithin(1, chains, (variation) => this.#vary(start, variation, true));
    await this.#eachWithin(1, [start], () => this.#sendTwice(start));
    if (this.#operation.method === "DELETE") await this.#deleteInUse(start);
  }

  async #eachWithin<Item>(share: number, items: Item[], attempt: (item: Item) => Promise<unknown>): Promise<void> {
    for (const item of items) {
      if (this.#with.spent() >= share) return this.#with.cutShort();
      await attempt(item);
    }
  }

  /** A second creation meets a unique key, and a second deletion a thing that is gone. */
  async #sendTwice(start: Draft): Promise<void> {
    const { client, resources } = this.#with;
    const { method } = this.#operation;
    if (method !== "POST" && method !== "DELETE") return;
    await this.#world.reset();
    const draft = client.refill(await this.#world.bind(start));
    if (!draft || (method === "DELETE" && !targetSlot(draft))) return;
    const first = await client.send(draft);
    if (!first || !(method === "POST" ? resources.isCreation(first) : isSuccess(first))) return;
    const again = repeated(first);
    await this.#attempt(again, again, { after: [first] });
  }

  /** Deletes a thing that another refers to, which meets a foreign key. */
  async #deleteInUse(start: Draft): Promise<void> {
    const { client, resources } = this.#with;
    const creator = targetSlot(await this.#world.bind(start))?.from.operation;
    if (!creator) return;
    await this.#eachWithin(1, this.#world.dependents(creator), async (dependent) => {
      await this.#world.reset();
      const child = await this.#world.obtain(dependent);
      const sources = child?.draft.slots.flatMap((slot) => ("from" in slot && client.successes.get(slot.from)) || []);
      const parent = sources?.find((reply) => reply.draft.operation === creator && resources.isCreation(reply));
      const deletion = parent && resources.about(parent, this.#operation);
      if (!child || !deletion) return;
      const draft = { ...deletion, situation: `after ${dependent.label}` };
      await this.#attempt(draft, draft, { after: [child] });
    });
  }

  #needsCredentials(): boolean {
    const { securitySchemes } = this.#with.client.target.document;
    const isRemovable = (name: string): boolean => securitySchemes[name]?.type !== "mutualTLS";
    const { security } = this.#operation;
    return security.length > 0 && security.every((way) => Object.keys(way).some(isRemovable));
  }

  /** A request that the service takes, or else the plainest. */
  async #findStart(): Promise<Draft | undefined> {
    const starts: Draft[] = [];
    for (const start of this.#with.resources.starts(this.#operation)) {
      starts.push(start);
      const works = await this.#works(start);
      if (works) return start;
    }
    // Which things a request refers to may matter as much as its own values.
    const refused = this.firstRefusal?.status === 401 ? undefined : this.firstRefusal?.draft;
    for (let guess = 0; refused && guess < MOST_GUESSES; guess++) {
      const mayHelp = this.#world.guessAgain(refused);
      for (const start of mayHelp ? starts.slice(0, STARTS_PER_GUESS) : []) {
        const works = await this.#works(start);
        if (works) return start;
      }
    }
    this.#world.stopGuessing();
    return starts[0];
  }

  async #works(start: Draft): Promise<boolean> {
    const reply = await this.#vary(start, undefined);
    return reply !== undefined && isSuccess(reply);
  }

  async #vary(start: Draft, variation: Variation | undefined, isChain = false): Promise<Reply | undefined> {
    const base = this.#with.client.refill(await this.#world.bind(start));
    const draft = base && variation ? variation(base) : base;
    if (!base || !draft) return undefined;
    if (variation && !isChain) {
      // Many edges come to the same request.
      const signature = stringifyJson([draft.isAnonymous, draft.slots.length, draft.values]);
      if (this.#tried.has(signature)) return undefined;
      this.#tried.add(signature);
    }
    return this.#attempt(draft, base, { isChain, isStart: !variation });
  }

  async #attempt(draft: Draft, base: Draft, { isChain, isStart, after }: Setting): Promise<Reply | undefined> {
    const { client, causes, files } = this.#with;
    const wouldHarm = await this.#world.wouldHarm(draft);
    if (wouldHarm) return undefined;
    const { mark } = client;
    const before =
      isChain && this.#operation.method === "DELETE" ? await useBeforeDeleting(draft, this.#with) : (after ?? []);
    const reply = await client.send(draft);
    if (!reply) return undefined;
    this.#count(reply, base);
    const replies = [...before, reply];
    if (isSuccess(reply) && reply.isValid && !draft.isAnonymous)
      await follow(replies, Boolean(isChain || isStart), this.#with);
    const last = replies.at(-1) as Reply;
    const symptom = causes.newIn(reply) ?? causes.newIn(last);
    const shown = causes.newIn(reply) ? [...before, reply] : replies;
    if (after) await this.#world.reset();
    else if (symptom?.check !== "no-response") await this.#tidyAfter(reply, mark, symptom !== undefined);
    if (!symptom) return reply;
    const unexplained = isCrash(symptom) ? causes.withoutKnown(symptom, draft, base, reply.isValid) : draft;
    if (unexplained !== draft) {
      const isChanged = differences(unexplained, base).length > 0;
      const again = isChanged && client.refill(unexplained);
      if (again) await this.#attempt(again, base, {});
      return reply;
    }
    const sighting = { symptom, replies: shown, focus: reply.draft, base };
    const isWritten = files.knows(symptom, shown.at(-1) as Reply);
    const finding = await new Investigation(client, this.#world, sighting).run(!isWritten);
    if (finding) causes.add(finding);
    else causes.addUnrepeated(symptom);
    return reply;
  }

  #count(reply: Reply, base: Draft): void {
    if (isSuccess(reply)) this.hasSucceeded = true;
    else if (reply.isValid && !reply.draft.isAnonymous) {
      this.firstRefusal ??= reply;
      const isAboutAnId = differences(reply.draft, base).some(
        (path) => path[0] === "path" || base.slots.some((slot) => "from" in slot && isWithin(slot.path, path)),
      );
      if (this.hasSucceeded && [400, 422].includes(reply.status) && !isAboutAnId) this.refused.push({ reply, base });
    }
  }

  /** A thing that is gone, or may hold what it should not, is no ground for the next request. */
  async #tidyAfter(reply: Reply, mark: number, isSuspect: boolean): Promise<void> {
    const { method } = this.#operation;
    const usedOwn = reply.draft.slots.some((slot) => "from" in slot && slot.path[0] === "path");
    const isChanged = method === "DELETE" || isSuspect || (!reply.isValid && method !== "POST");
    const isLost = isGone(reply) && usedOwn && this.hasSucceeded && (method === "PUT" || method === "PATCH");
    if (method !== "GET" && (isSuccess(reply) ? isChanged : isLost)) await this.#world.reset();
    else await this.#with.client.tidy(mark);
  }
}
