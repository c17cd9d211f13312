/** Gives numbers from 0 up to, not including, 1. */
export type Random = () => number;

type State = [number, number, number, number];

function scramble(text: string): State {
  let [a, b, c, d] = [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344];
  // The extra rounds spread the last characters over all four words.
  for (let index = 0; index < text.length + 8; index++) {
    a = Math.imul(a ^ (text.charCodeAt(index) || 0) ^ (d >>> 15), 0x9e3779b1);
    b = Math.imul(b ^ (a >>> 13) ^ (a << 7), 0x85ebca6b);
    c = Math.imul(c ^ (b >>> 16) ^ (b << 5), 0xc2b2ae35);
    d = Math.imul(d ^ (c >>> 14) ^ (c << 9), 0x27d4eb2f);
  }
  return [a, b, c, d];
}

/** Sixteen hex digits that identify a text. Not for security. */
export function fingerprint(text: string): string {
  const [a, b, c, d] = scramble(text);
  return [a ^ c, b ^ d].map((word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

/** The same keys always give the same sequence (a small fast counting generator). */
export function seededRandom(...keys: (string | number)[]): Random {
  let state: State | undefined;
  return () => {
    // Most cases never ask for a number, so the keys are hashed on first use.
    state ??= scramble(keys.join("\0"));
    const [a, b, c, counter] = state;
    const result = (a + b + counter) | 0;
    state = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + result) | 0, (counter + 1) | 0];
    return (result >>> 0) / 2 ** 32;
  };
}
