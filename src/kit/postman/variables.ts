/** Postman's scopes of variables. Of two that hold a name, the earlier one wins. */
export const SCOPES = ["local", "data", "environment", "collection", "globals"] as const;

export type Scope = (typeof SCOPES)[number];

/** A variable in Postman's text. Its one group is the name. */
export const VARIABLE: RegExp = /\{\{([^{}]*)\}\}/g;

/** What a variable holds while it is not set: its own name in braces, which is what Postman then sends. */
export function placeholder(name: string): string {
  return `{{${name}}}`;
}
