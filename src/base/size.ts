const UNITS = { GB: 2 ** 30, MB: 2 ** 20, KB: 2 ** 10, B: 1 };

/** Takes bytes, or text that the schema has accepted. */
export function parseSize(size: string | number): number {
  if (typeof size === "number") return size;
  const unit = size.replace(/^[\d. ]+/, "").toUpperCase() as keyof typeof UNITS;
  return Math.floor(Number.parseFloat(size) * UNITS[unit]);
}

export function formatSize(bytes: number): string {
  const [unit, scale] = Object.entries(UNITS).find(([, each]) => bytes >= each) ?? ["B", 1];
  return `${Number((bytes / scale).toFixed(1))} ${unit}`;
}

/** The schema of a size: bytes, or text such as `64MB`. */
export function sizeSchema(description: string): Record<string, unknown> {
  const pattern = "^\\d+(\\.\\d+)? ?(B|[kK]B|MB|GB)$";
  return { type: ["string", "integer"], minimum: 0, pattern, title: "a size such as 500KB or 64MB", description };
}
