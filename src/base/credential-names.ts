// Which names and values are credentials. credentials.ts applies this to text and data.

/** A name that fails this is nobody's credential, which spares most fields the rules below. */
const WORTH_A_LOOK =
  /pass|pw|secret|token|key|auth|cred|sess|sid|jwt|bearer|cookie|[cx]srf|otp|pin|cv[cv]|ssn|card|code|sig|assert|saml|ticket|eyJ/i;

// These read a name as lower-case words joined by "_", without a number at its end.
const CREDENTIAL = new RegExp(
  `(${[
    "pass_?(word|wd|phrase|code)s?|secrets?|token|credentials?|authorization|[cx]srf",
    "(api|app|access|secret|private|signing|encryption|master|license|subscription|auth|session|client|admin)_?keys?",
    "(access|refresh|id|api|auth)_?tokens",
    "(^|_)(pass|pwd|pw|jwt|bearer|cookie|t?otp|pin|cvv|cvc|ssn)",
    "(session|sess)_?id|card_?(number|no|num)|code_verifier|client_assertion|saml_?response",
    "(auth|authorization|device|recovery|backup|security|otp|mfa|pin)_codes?",
  ].join("|")})(_(confirm|confirmation|again|repeat|hash|digest|value|string|plain|old|new))?$`,
);
const LOOK_ALIKE =
  /(page|next|prev|previous|continuation|pagination|cursor|sync|idempotency|cancellation)_?token$|^(has|is|use|allow|require|requires)_|_allow_credentials$/;
/** A credential only when its value looks like one: `session: morning` is not. */
const AMBIGUOUS = /(^|_)(auth|session|sid|tokens|assertion)$/;
const AMBIGUOUS_IN_URL = /^(key|code|ticket)$|(^|_)(sig|signature)$/;
const HEADER_ONLY = /(^|_)(auth|authentication|session|assertion)$|key$/;
const HEADER_LOOK_ALIKE =
  /(idempotency|web_?socket|cache|surrogate|partition|routing|public|sort|row|object|message|request|dedup|shard)_?key$/;

const SHORTEST = 6;
const SHORTEST_NUMBER = 8;
const SHORTEST_OPAQUE = 16;
const ONE_WORD = /^(\p{Lu}?\p{Ll}+|\p{Lu}+)$/u;
const LONG_WORD = /^.{1,14}(ed|ion|ing|ble|ent|al|ly|ive|ous|ity)$/i;
/** What a negative test sends, and what the server then says back: "invalid_token". */
const PLACEHOLDER =
  /^(not|no|an?)?[ _-]?(a[ _-])?(invalid|wrong|expired|bad|fake|bogus|missing|revoked|unknown|incorrect|valid|real)[ _-]?(token|password|secret|key|api[ _-]?key|credentials?|jwt)$|^not[ _-]an?[ _-](token|jwt|key)$/i;

/** What a server says of a field that it refuses: "This field is required.", "can't be blank". */
const COMPLAINT =
  /^((ensure )?this |the |your )?((field|value|password|token|key|secret|pin) ){0,2}(is (required|too (short|long|common|similar|weak)|invalid|incorrect|missing|not valid)|has (at least|no more than|expired)|(must|should|may|cannot|can't|does|doesn't)( not)? (be|have|contain|match) )|^too (short|long|weak)$/i;

export function isComplaint(value: string): boolean {
  return COMPLAINT.test(value);
}

/** A quick look at a whole text, which spares most bodies any closer one. */
export function mayNameCredential(text: string): boolean {
  return WORTH_A_LOOK.test(text);
}

function wordsOf(name: string): string {
  return name
    .slice(-100)
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .toLowerCase()
    .replace(/[^a-z]+/g, "_")
    .replace(/^_|_$/g, "");
}

/** Long, and made by a machine. */
export function isOpaque(value: string): boolean {
  if (value.length < SHORTEST_OPAQUE || !/^[\w.~+/=%:-]+$/.test(value) || /^\d{4}-\d\d-\d\d|^\w+:\/\//.test(value))
    return false;
  return /[a-z]/i.test(value) && (/\d/.test(value) || /[a-z][A-Z].*[a-z][A-Z]/.test(value));
}

/** For a field of a body, a variable or a param. Given the value too, it also settles names such as `session`. */
export function isCredentialName(name: string, value = ""): boolean {
  if (!WORTH_A_LOOK.test(name)) return false;
  const words = wordsOf(name);
  if (LOOK_ALIKE.test(words)) return false;
  return CREDENTIAL.test(words) || (AMBIGUOUS.test(words) && isOpaque(value));
}

/** For a query or a form. Given the value too, it also settles names such as `key`, `code` and `sig`. */
export function isCredentialQuery(name: string, value = ""): boolean {
  return isCredentialName(name, value) || (isOpaque(value) && AMBIGUOUS_IN_URL.test(wordsOf(name)));
}

/** Such a header proves who is asking, so it must not follow a redirect to another origin either. */
export function isCredentialHeader(name: string): boolean {
  if (!WORTH_A_LOOK.test(name)) return false;
  const words = wordsOf(name);
  return isCredentialName(name) || (HEADER_ONLY.test(words) && !HEADER_LOOK_ALIKE.test(words));
}

/** A cookie that by its name holds a session. */
export function isCredentialCookie(name: string): boolean {
  return /sess|sid$|(^|[^a-z])sid|token|auth|jwt|key|secret|[cx]srf/i.test(name);
}

function isPlainWord(value: string): boolean {
  if (PLACEHOLDER.test(value)) return true;
  if (!ONE_WORD.test(value) || /[b-df-hj-np-tv-xz]{5}/i.test(value)) return false;
  return value.length < 12 || LONG_WORD.test(value);
}

/** Whether a credential can be hidden wherever it appears. Cutting out "1" or "invalid" would ruin other text. */
export function isDistinctive(value: string): boolean {
  const shortest = /^[\d.-]+$/.test(value) ? SHORTEST_NUMBER : SHORTEST;
  return value.length >= shortest && !isPlainWord(value) && !/^[*•]+$/.test(value);
}
