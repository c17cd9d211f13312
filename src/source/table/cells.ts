import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import { parseJson } from "../../base/json.ts";
import { exactInteger } from "../../base/values.ts";

export type ColumnType = "string" | "integer" | "number" | "boolean" | "json";

type Mark = "." | ",";

const GROUPED = { ".": /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/, ",": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/ };
const UNGROUPED = { ".": /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, ",": /^[+-]?(\d+,?\d*|,\d+)(e[+-]?\d+)?$/i };

/** Without the spaces and apostrophes that some countries put between thousands. */
function compact(cell: string): string {
  const text = cell.trim().replace("−", "-");
  return /^[+-]?\d{1,3}([ '’\u00a0\u202f]\d{3})+([.,]\d+)?$/.test(text) ? text.replace(/[^\d.,+-]/g, "") : text;
}

/** The decimal marks with which a text is a number. */
function marksOf(text: string): Mark[] {
  return ([".", ","] as const).filter((mark) => UNGROUPED[mark].test(text) || GROUPED[mark].test(text));
}

function withMark(text: string, mark: Mark): number | bigint {
  const standard = text.replaceAll(mark === "." ? "," : ".", "").replace(",", ".");
  return /^[+-]?\d+$/.test(standard) ? exactInteger(BigInt(standard)) : Number(standard);
}

/** `1,234` is settled by the column's other cells, or else by the file's own habit, and is otherwise refused. */
function numberReader(column: readonly string[], delimiter: string): (cell: string) => number | bigint {
  const shown = new Set(
    column.map((cell) => marksOf(compact(cell))).flatMap((marks) => (marks.length === 1 ? marks : [])),
  );
  return (cell) => {
    const text = compact(cell);
    const [first, second] = marksOf(text);
    if (!first) throw new ScenarioMistake(`"${cell}" is not a number`);
    if (!second || !/[.,]/.test(text)) return withMark(text, first);
    const habit = delimiter === ";" ? "," : ".";
    const mark = shown.size === 1 ? [...shown][0] : shown.size === 0 && text.includes(habit) ? habit : undefined;
    if (mark) return withMark(text, mark);
    const readings = [withMark(text, first), withMark(text, second)];
    throw new ScenarioMistake(`"${cell}" could be ${readings.join(" or ")}`, {
      hint: "write it without a thousands mark, or with another count of decimals",
    });
  };
}

function readBoolean(cell: string): boolean {
  if (/^(true|yes|1|false|no|0)$/i.test(cell.trim())) return /^[ty1]/i.test(cell.trim());
  throw new ScenarioMistake(`"${cell}" is not a boolean`, { hint: "write true or false, yes or no, 1 or 0" });
}

function readJson(cell: string): unknown {
  try {
    return parseJson(cell);
  } catch (error) {
    throw new ScenarioMistake(`this cell is not JSON: ${messageOf(error)}`);
  }
}

/** Reads the cells of one column. An empty cell is null, except in a column of text. Throws `ScenarioMistake`. */
export function cellReader(type: ColumnType, column: readonly string[], delimiter: string): (cell: string) => unknown {
  if (type === "string") return (cell) => cell;
  const read = type === "boolean" ? readBoolean : type === "json" ? readJson : numberReader(column, delimiter);
  return (cell) => {
    if (cell.trim() === "") return null;
    const value = read(cell);
    const isWhole =
      typeof value === "bigint" ||
      (Number.isSafeInteger(value) && !/^[+-]?[1-9]\d{0,2}[.,]\d{3}$|e/i.test(cell.trim()));
    if (type === "integer" && !isWhole)
      throw new ScenarioMistake(`"${cell}" is not plainly an integer`, { hint: "write digits only" });
    return value;
  };
}
