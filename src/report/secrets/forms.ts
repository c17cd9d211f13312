// Shorter fragments would turn up by chance.
const SHORTEST_FRAGMENT = 6;

/** Inside longer data, such as Basic's `user:password`, the encoding depends on where the secret starts. */
function base64Forms(text: string): string[] {
  const bytes = Buffer.from(text);
  const fragments = [0, 1, 2].map((shift) => {
    const encoded = Buffer.concat([Buffer.alloc(shift), bytes]).toString("base64");
    return encoded.slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3));
  });
  const forms = [bytes.toString("base64"), ...fragments.filter(({ length }) => length >= SHORTEST_FRAGMENT)];
  return [...forms, ...forms.map((form) => form.replaceAll("+", "-").replaceAll("/", "_"))];
}

/** The ways in which a secret may be written that undoing escapes does not lead back from. */
export function formsOf(secret: string): Set<string> {
  // Reports indent and compare long text line by line.
  const lines = secret
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(({ length }) => length >= SHORTEST_FRAGMENT);
  const texts = [...new Set([secret, secret.trim(), ...lines])];
  return new Set(
    texts.flatMap((text) => [
      text,
      // A form writes a space as a plus, and a server that reads a query unescaped does the opposite.
      text.replaceAll(" ", "+"),
      ...(text.length >= SHORTEST_FRAGMENT ? [text.replaceAll("+", " ")] : []),
      // Its UTF-8 bytes, as a header or a binary file is read.
      Buffer.from(text).toString("latin1"),
      Buffer.from(text).toString(),
      // And as JSON lists them, when a whole response is written into text.
      ...(text.length >= SHORTEST_FRAGMENT ? [Buffer.from(text).join()] : []),
      ...base64Forms(text),
    ]),
  );
}
