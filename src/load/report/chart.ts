import { type Markup, markup } from "../../report/markup.ts";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1000, 240, 70, 24, 12, 26];

export interface Series {
  name: string;
  color: string;
  /** One for each slice of time, or nothing where there was nothing to measure. */
  values: (number | undefined)[];
}

export interface Chart {
  title: string;
  series: Series[];
  sliceMs: number;
  warmupMs: number;
  format(value: number): string;
}

/** Round values from 0 to at least `most`. */
function ticksTo(most: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10((most || 1) / 5));
  const step = ([1, 2, 5, 10].find((factor) => factor * magnitude * 5 >= most) ?? 10) * magnitude;
  return Array.from({ length: Math.ceil((most || 1) / step) + 1 }, (_each, index) =>
    Number((index * step).toPrecision(6)),
  );
}

/** Lines over time, as SVG that needs no script. */
export function chartHtml({ title, series, sliceMs, warmupMs, format }: Chart): Markup {
  const seconds = ((series[0]?.values.length ?? 1) * sliceMs) / 1000;
  const levels = ticksTo(Math.max(...series.flatMap(({ values }) => values.map((value) => value ?? 0))));
  const x = (second: number): number => Math.round(LEFT + ((WIDTH - LEFT - RIGHT) * second) / seconds);
  const y = (value: number): number =>
    Math.round(HEIGHT - BOTTOM - ((HEIGHT - TOP - BOTTOM) * value) / (levels.at(-1) as number));
  const lines = series.map(({ name, color, values }) => {
    // A point with no neighbour is a line of no length, which its round ends make a dot.
    const moves = values.map((value, index) => {
      if (value === undefined) return "";
      const point = `${x(((index + 0.5) * sliceMs) / 1000)} ${y(value)}`;
      return values[index - 1] === undefined ? `M${point}h0` : `L${point}`;
    });
    return markup`<path d="${moves.join("")}" fill="none" stroke="${color}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"><title>${name}</title></path>`;
  });
  const grid = levels.map(
    (level) =>
      markup`<path d="M${LEFT} ${y(level)}H${WIDTH - RIGHT}" stroke="var(--rule)"/><text x="${LEFT - 8}" y="${y(level) + 4}" text-anchor="end">${format(level)}</text>`,
  );
  const times = ticksTo(seconds)
    .filter((second) => second <= seconds)
    .map((second) => markup`<text x="${x(second)}" y="${HEIGHT - 6}" text-anchor="middle">${second} s</text>`);
  const warmup =
    warmupMs > 0 &&
    markup`<rect x="${LEFT}" y="${TOP}" width="${x(Math.min(seconds, warmupMs / 1000)) - LEFT}" height="${HEIGHT - TOP - BOTTOM}" opacity="0.12"/><text x="${LEFT + 6}" y="${TOP + 14}">warm-up</text>`;
  const legend = series.map(({ name, color }) => markup` <span style="color: ${color}">■</span> ${name}`);
  return markup`<section><h2>${title}</h2><p class="note">${legend}</p><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}" font-size="12" fill="var(--soft)">${warmup}${grid}${times}${lines}</svg></section>\n`;
}
