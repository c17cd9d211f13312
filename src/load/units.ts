import { ScenarioMistake } from "../base/errors.ts";
import { showValue } from "../base/json.ts";

const SECONDS_IN: Readonly<Record<string, number>> = { s: 1, m: 60, min: 60, h: 3600 };

/** Per second. */
export function parseRate(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)\s*\/\s*([a-z]+)$/.exec(text.trim()) ?? [];
  const rate = Number(amount) / (SECONDS_IN[unit] ?? Number.NaN);
  if (rate > 0) return rate;
  throw new ScenarioMistake(`${showValue(text)} is not a rate`, { hint: "write 100/s, 30/m or 5/h" });
}

/** As a share. */
export function parsePercent(text: string): number {
  if (/^\d+(\.\d+)?\s*%$/.test(text.trim())) return Number.parseFloat(text) / 100;
  throw new ScenarioMistake(`${showValue(text)} is not a percentage`, { hint: "write it with its sign, as in 25%" });
}

/** With three significant digits, which is what the histograms hold. */
export function formatMs(milliseconds: number): string {
  return milliseconds >= 1000 ? `${(milliseconds / 1000).toFixed(2)} s` : `${Number(milliseconds.toPrecision(3))} ms`;
}

export function formatRate(perSecond: number): string {
  return `${perSecond >= 100 ? Math.round(perSecond) : Number(perSecond.toPrecision(3))}/s`;
}

export function formatPercent(share: number): string {
  return `${Number((share * 100).toPrecision(3))}%`;
}
