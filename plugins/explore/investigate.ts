import type { DataPath } from "runsheet/kit";
import { BudgetSpent } from "./budget.ts";
import type { Client } from "./client.ts";
import { type Draft, differences, fieldName, isSuccess, partsOf, type Reply, withSetup, withSlot } from "./draft.ts";
import { Shrinker } from "./shrink.ts";
import { likeness } from "./starts.ts";
import { type Symptom, symptomsOf } from "./symptoms.ts";
import type { World } from "./world.ts";

/** Requests in the order they were sent, the last of which showed a symptom. */
export interface Sighting {
  symptom: Symptom;
  replies: Reply[];
  /** The request that was varied, and what it was varied from. */
  focus: Draft;
  base: Draft;
}

/** A bug that was seen again, from nothing. */
export interface Finding {
  symptom: Symptom;
  /** With the setup. The last shows the symptom. */
  replies: Reply[];
  /** The fields of the varied request that bring it about. */
  blamed: DataPath[];
  isValid: boolean;
}

/** Repeats a sighting with new things, and shrinks it. */
export class Investigation {
  readonly #client: Client;
  readonly #world: World;
  readonly #sighting: Sighting;
  #drafts: Draft[];
  #replies: Reply[] | undefined;

  constructor(client: Client, world: World, sighting: Sighting) {
    this.#client = client;
    this.#world = world;
    this.#sighting = sighting;
    this.#drafts = sighting.replies.map(({ draft }) => draft);
  }

  /** Nothing if it does not happen again. */
  async run(shrinks: boolean): Promise<Finding | undefined> {
    const { symptom, focus, base, replies } = this.#sighting;
    const shrinker = new Shrinker(focus, (draft) => this.#holdsWith(draft));
    let blamed = differences(focus, base);
    try {
      const repeatable = await this.#repeatable(focus);
      if (!repeatable) return undefined;
      shrinker.smallest = repeatable;
      // After a timeout, each further try would wait as long again.
      if (shrinks && replies.at(-1)?.error?.code !== "HTTP_TIMEOUT") {
        for (const draft of this.#drafts.slice(0, -1).filter(({ key }) => key !== focus.key))
          await this.#holds(this.#drafts.filter((each) => each !== draft));
        await shrinker.blame(base);
        const literal = {
          ...shrinker.smallest,
          slots: shrinker.smallest.slots.filter((slot) => base.slots.includes(slot)),
        };
        blamed = differences(literal, base);
        await shrinker.simplify();
      }
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
    }
    if (!this.#replies) return undefined;
    const shown = symptomsOf(this.#replies.at(-1) as Reply).find(({ key }) => key === symptom.key) ?? symptom;
    const { isValid } = this.#client.target.validity(shrinker.smallest);
    return { symptom: shown, replies: this.#replies, blamed, isValid };
  }

  /** The request as it is, or else with new text where the service takes each value only once. */
  async #repeatable(focus: Draft): Promise<Draft | undefined> {
    const texts = partsOf(focus.values.body, ["body"]).flatMap(([path, value]) => {
      const isSlot = focus.slots.some((slot) => String(slot.path) === String(path));
      const fresh = typeof value === "string" && !isSlot ? likeness(value) : undefined;
      return fresh ? { slot: { path, fresh }, value } : [];
    });
    const renewed = (chosen: typeof texts): Draft =>
      chosen.reduce((draft, { slot, value }) => withSlot(draft, slot, value), focus);
    const choices = [[], ...texts.slice(0, 8).map((text) => [text]), ...(texts.length > 1 ? [texts] : [])];
    for (const draft of choices.map(renewed)) {
      const holds = await this.#holdsWith(draft);
      if (holds) return draft;
    }
    return undefined;
  }

  /** A smaller request may break fewer rules, but no other ones: that would be another bug. */
  async #holdsWith(draft: Draft): Promise<boolean> {
    const { target } = this.#client;
    const rulesOf = (each: Draft): string[] =>
      target.validity(each).broken.map(({ path, keyword }) => `${fieldName(path)} ${keyword}`);
    const current = this.#drafts.find(({ key }) => key === draft.key) as Draft;
    const before = rulesOf(current);
    const isWorse =
      rulesOf(draft).some((rule) => !before.includes(rule)) ||
      (target.validity(current).isValid && !target.validity(draft).isValid);
    if (isWorse || !target.canSend(draft)) return false;
    const wouldHarm = await this.#world.wouldHarm(draft);
    if (wouldHarm) return false;
    return this.#holds(this.#drafts.map((each) => (each === current ? draft : each)));
  }

  /** Twice running, so that neither luck nor a name that can be used only once gets into a scenario. */
  async #holds(drafts: Draft[]): Promise<boolean> {
    const first = await this.#play(drafts);
    if (!first) return false;
    const replies = await this.#play(drafts);
    if (replies) [this.#drafts, this.#replies] = [drafts, replies];
    return replies !== undefined;
  }

  async #play(drafts: readonly Draft[]): Promise<Reply[] | undefined> {
    const { mark } = this.#client;
    const all = withSetup(drafts);
    const replies: Reply[] = [];
    for (const draft of all) {
      const filled = replies.every(isSuccess) ? this.#client.refill(draft, replies) : undefined;
      const reply = await this.#client.send(filled);
      if (!reply) break;
      replies.push(reply);
    }
    await this.#client.tidy(mark);
    const last = replies[all.length - 1];
    return last && symptomsOf(last).some(({ key }) => key === this.#sighting.symptom.key) ? replies : undefined;
  }
}
