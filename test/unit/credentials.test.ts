import assert from "node:assert/strict";
import { test } from "node:test";
import {
  credentialsInData,
  credentialsInHeaders,
  credentialsInText,
  isCredentialHeader,
  isCredentialName,
  isDistinctive,
  maskData,
  maskText,
} from "../../src/base/credentials.ts";
import { showValue, toText } from "../../src/base/json.ts";
import { seededRandom } from "../../src/base/random.ts";
import { createOutput } from "../../src/report/output.ts";
import { redactHar } from "../../src/report/secrets/har.ts";
import { maskSourceLine } from "../../src/report/secrets/in-messages.ts";
import { Redactor } from "../../src/report/secrets/redactor.ts";

const words = (text) => text.trim().split(/\s+/);
const refused = (list, accepts) => list.filter((each) => !accepts(each));
const taken = (list, accepts) => list.filter((each) => accepts(each));

function knowing(...secrets) {
  const redactor = new Redactor();
  redactor.add(secrets);
  return redactor;
}

test("a credential is known by its name, and its look-alikes are not", () => {
  const fields = words(`password new_password passwordConfirmation user[password] pwd access_token refreshToken id_token
    client_secret SecretAccessKey api_key apiKey APIKEY private_key cvv2 otp sessionId csrfmiddlewaretoken code_verifier`);
  const others = words(`token_type token_url expires_in next_page_token max_tokens public_key key code author passenger
    bypass compass shipping has_password password_policy secret_name session`);
  assert.deepEqual([refused(fields, isCredentialName), taken(others, isCredentialName)], [[], []]);
  const headers =
    words(`Authorization Proxy-Authorization Cookie Set-Cookie X-Auth-Token X-Vault-Token X-Api-Key PRIVATE-TOKEN
    X-Amz-Security-Token Ocp-Apim-Subscription-Key X-Functions-Key X-RapidAPI-Key X-Auth X-CSRF-Token CF-Access-Client-Secret`);
  const plain = words(`WWW-Authenticate Idempotency-Key Sec-WebSocket-Key Access-Control-Allow-Credentials Content-Type
    Keep-Alive X-Request-Id Surrogate-Key`);
  assert.deepEqual([refused(headers, isCredentialHeader), taken(plain, isCredentialHeader)], [[], []]);
});

test("a value is hidden elsewhere unless it is short or a plain word", () => {
  const distinctive = [
    "hunter2",
    "s3cr3t",
    "my-secret-token",
    "correct horse battery",
    "supersecretpassword",
    "4111111111111111",
  ];
  const plain = [
    "1",
    "abc12",
    "123456",
    "invalid",
    "Expired",
    "WRONG",
    "unauthenticated",
    "invalid_token",
    "not-a-token",
  ];
  assert.deepEqual([refused(distinctive, isDistinctive), taken(plain, isDistinctive)], [[], []]);
});

test("a credential is hidden where it stands, and nothing else is", () => {
  const hidden = [
    ['{"password": "a", "n": 1.10}', '{"password": "[redacted]", "n": 1.10}'],
    [
      '{"pin":1234,"api_keys":["a","b"],"z":"c"}',
      '{"pin":"[redacted] (a number)","api_keys":["[redacted]","[redacted]"],"z":"c"}',
    ],
    ['{"data":"{\\"token\\":\\"a\\"}"}', '{"data":"{\\"token\\":\\"[redacted]\\"}"}'],
    [
      '{"headers":{"X-Vault-Token":"a","Authorization":"Bearer b"}}',
      '{"headers":{"X-Vault-Token":"[redacted]","Authorization":"Bearer [redacted]"}}',
    ],
    ['{"next":"/a?x=1\\u0026api_key=b"}', '{"next":"/a?x=1&api_key=[redacted]"}'],
    ['cut short: {"secret": "abc', 'cut short: {"secret": "[redacted]"'],
    ["postgres://u:p@w@db/a?sslmode=off", "postgres://u:[redacted]@db/a?sslmode=off"],
    ["redis://:pw@db", "redis://:[redacted]@db"],
    ["Server=db;Password=pw;Port=1", "Server=db;Password=[redacted];Port=1"],
    ["/cb?code=Zx81kLm2Qp0rT5vW9y&state=1#access_token=a", "/cb?code=[redacted]&state=1#access_token=[redacted]"],
    ["grant_type=password&user%5Bpassword%5D=a", "grant_type=password&user%5Bpassword%5D=[redacted]"],
    ['<w:Password Type="t">a</w:Password>', '<w:Password Type="t">[redacted]</w:Password>'],
    ['<input type="hidden" name="csrf_token" value="a">', '<input type="hidden" name="csrf_token" value="[redacted]">'],
    [
      "200 OK\nSet-Cookie: a=b; Path=/\nX-Auth-Token: 1",
      "200 OK\nSet-Cookie: a=[redacted]; Path=/\nX-Auth-Token: [redacted]",
    ],
    ["curl -H 'X-Api-Key: it'\\''s' -H 'Accept: */*' /a", "curl -H 'X-Api-Key: [redacted]' -H 'Accept: */*' /a"],
    ["curl -u ada:pw -F 'password=a b' /a", "curl -u ada:[redacted] -F 'password=[redacted]' /a"],
    ["{ user: 'ada', password: 'pw' }", "{ user: 'ada', password: '[redacted]' }"],
    ["<Token><![CDATA[a<b]]></Token>", "<Token><![CDATA[[redacted]]]></Token>"],
    ['<user name="ada" password="a b"/>', '<user name="ada" password="[redacted]"/>'],
    [
      '{"query":"{ login(name: \\"ada\\", password:\\"pw\\") { token } }"}',
      '{"query":"{ login(name: \\"ada\\", password:\\"[redacted]\\") { token } }"}',
    ],
    [`query: "login(password: 'pw')"`, `query: "login(password: '[redacted]')"`],
    ["db:\r\n  - password: pw\r\n    port: 1", "db:\r\n  - password: [redacted]\r\n    port: 1"],
    ['aws_secret_access_key = a/b\nAPI_KEY="k"', 'aws_secret_access_key = [redacted]\nAPI_KEY="[redacted]"'],
    [
      '[{"Name":"/db/password","Tags":{"name":"a"},"Value":"pw"},{"Value":"b"},{"name":"PORT","value":"1"}]',
      '[{"Name":"/db/password","Tags":{"name":"a"},"Value":"[redacted]"},{"Value":"b"},{"name":"PORT","value":"1"}]',
    ],
    ['{"access":"eyJhbGciOiJIUzI1NiJ9.e30.c2ln"}', '{"access":"[redacted]"}'],
    ["/verify/eyJhbGciOiJIUzI1NiJ9.e30.c2ln/done", "/verify/[redacted]/done"],
    [
      '{"pem":"-----BEGIN EC PRIVATE KEY-----\\nbm90IGEga2V5\\nYXQgYWxs\\n-----END EC PRIVATE KEY-----\\n"}',
      '{"pem":"-----BEGIN EC PRIVATE KEY-----\\n[redacted]\\n-----END EC PRIVATE KEY-----\\n"}',
    ],
    ['{"password":{"type":"plain","value":"pw"}}', '{"password":{"type":"plain","value":"[redacted]"}}'],
    ['{"password":"it must be love"}', '{"password":"[redacted]"}'],
  ];
  for (const [text, expected] of hidden) assert.deepEqual([maskText(text), maskText(expected)], [expected, expected]);
  const kept = [
    '{"errors":{"password":["is too short"]},"token":null,"secret":false,"password":"","id":7}',
    'unknown key "token": did you mean "taken"? 2 found',
    "/a?code=US&key=colour&page_token=Zx81kLm2Qp0rT5vW9y",
    "http://localhost:8080/@ada",
    "Authorization: Bearer {{ token }}",
    "the password is wrong",
    '{"password":["This field is required.","can\'t be blank"],"pin":"must not be blank"}',
    '{"args":["password=","a"],"cursor":"eyJwYWdlIjoyfQ"}',
    "token: null\npassword: string\nsecret: the file has none",
  ];
  assert.deepEqual(kept.map(maskText), kept);
});

test("what is learnt is the credential alone", () => {
  const basic = Buffer.from("ada:pa55word").toString("base64");
  const headers = [
    ["Authorization", `Basic ${basic}`],
    ["X-Api-Key", "1"],
    ["Cookie", "lang=en; sid=abc123; seen=2024-01-01"],
    ["Location", "/a?token=t%2Bken99"],
  ];
  assert.deepEqual(credentialsInHeaders(headers), [basic, "pa55word", "abc123", "t+ken99"]);
  assert.deepEqual(credentialsInText('{"access_token":"a\\u002Bb123","token_type":"Bearer-1"}'), ["a+b123"]);
  assert.deepEqual(credentialsInData([{ value: "hunter2", name: "DB_PASSWORD" }, { value: "other-1" }]), ["hunter2"]);
  assert.deepEqual(credentialsInData({ users: [{ password: "invalid" }, { password: "hunter2" }] }), ["hunter2"]);
});

test("data that holds itself can be masked", () => {
  const data = { token: "a" };
  Object.assign(data, { left: data, right: data });
  assert.deepEqual(maskData(data), { token: "[redacted]", left: "…", right: "…" });
});

test("a line of the user's file keeps its length", () => {
  const lines = [
    ["  json: { name: ada, password: hunter }", "  json: { name: ada, password: ****** }"],
    ['headers = { X-Api-Key = "1" }', 'headers = { X-Api-Key = "*" }'],
    ["  auth: { bearer: abc } # a", "  auth: { bearer: *** } # a"],
    ["  url: postgres://u:pw@db/a?api_key=k", "  url: postgres://u:**@db/a?api_key=*"],
    ['  password: "{{ env.P }}"', '  password: "{{ env.P }}"'],
    ["  password: { $exists: false }", "  password: { $exists: false }"],
  ];
  for (const [line, expected] of lines) assert.equal(maskSourceLine(line), expected);
});

test("a secret is found under any mix and nesting of escapes", () => {
  const random = seededRandom("escapes");
  const pick = (list) => list[Math.floor(random() * list.length)];
  const hex = (letter) => letter.charCodeAt(0).toString(16).padStart(4, "0");
  const some = (must, escapeOne) => (text) =>
    [...text].map((letter) => (must.test(letter) || random() < 0.2 ? escapeOne(letter) : letter)).join("");
  const encoders = [
    some(/["\\]/, (letter) => letter.replace(/./gs, (unit) => `\\u${pick([hex(unit), hex(unit).toUpperCase()])}`)),
    (text) => JSON.stringify(text).slice(1, -1),
    some(/[%\P{ASCII}]/u, (letter) => Buffer.from(letter).toString("hex").replace(/../g, "%$&")),
    some(/&/, (letter) => pick([`&#${letter.codePointAt(0)};`, `&#x${letter.codePointAt(0).toString(16)};`])),
  ];
  for (let round = 0; round < 1000; round++) {
    const secret = `k${Array.from({ length: 10 }, () => pick([...`ab19+&=/<'"\\% é😀`])).join("")}z`;
    const written = pick(encoders)(pick([...encoders, String])(secret));
    assert.equal(knowing(secret).redact(`before ${written} after`), "before [redacted] after", secret);
  }
});

test("the bytes of a body do not give a secret away", () => {
  const response = { bytes: Buffer.from("a hunter2") };
  assert.equal(showValue([response]), '[{"bytes":"(9 bytes)"}]');
  assert.equal(
    knowing("hunter2").redact(`got ${toText(response)}`),
    'got {"bytes":{"type":"Buffer","data":[97,32,[redacted]]}}',
  );
});

test("JSON stays JSON, whatever the secret is", () => {
  const text = '{"n": 1, "s": "a 1 b", "on": true, "in": "{\\"n\\":1}", "line": "a\\nbcd"}';
  assert.deepEqual(JSON.parse(knowing("1", "true", "nbcd").redact(text)), {
    n: "[redacted] (a number)",
    s: "a [redacted] b",
    on: true,
    in: '{"n":"[redacted] (a number)"}',
    line: "a\nbcd",
  });
  assert.equal(knowing("acted").redact("[redacted] acted"), "[redacted] [redacted]");
});

test("a recording is redacted as data", () => {
  const request = { url: "http://u:p@a/?api_key=k", headers: [{ name: "X-Api-Key", value: "k" }], bodySize: 1 };
  const har = JSON.stringify({ log: { version: "1.2", entries: [{ time: 1, request }] } });
  assert.deepEqual(JSON.parse(redactHar(har, knowing("1"))).log, {
    version: "1.2",
    entries: [
      {
        time: 1,
        request: {
          url: "http://u:redacted@a/?api_key=%5Bredacted%5D",
          headers: [{ name: "X-Api-Key", value: "[redacted]" }],
          bodySize: 1,
        },
      },
    ],
  });
});

test("a bounded run keeps its first secrets and those still in use, and forgets the rest", () => {
  const output = createOutput();
  output.secret("declared-1");
  output.boundSecrets();
  for (let login = 0; login < 10_000; login++) output.secret([`token-${login}-x`, "shared-1"]);
  assert.equal(
    output.redact("declared-1 shared-1 token-9999-x token-0-x"),
    "[redacted] [redacted] [redacted] token-0-x",
  );
});

test("params, variables and mismatches are hidden by their names", () => {
  const output = createOutput();
  const complaint = { message: 'body.errors.password[0]: expected "needs a digit", got "needs a letter"' };
  const problems = [{ message: 'body.user.password: expected "a", got "b"', expected: "a", actual: "b" }, complaint];
  assert.deepEqual(output.publish({ params: { user: "ada", pin: 1 }, problems }), {
    params: { user: "ada", pin: "[redacted]" },
    problems: [
      {
        message: 'body.user.password: expected "[redacted]", got "[redacted]"',
        hint: "to see both on your own machine, add --no-redact",
      },
      complaint,
    ],
  });
  assert.deepEqual(output.variables({ token: "a", r: { body: { secret: 1 } } }), {
    token: '"[redacted]"',
    r: '{"body":{"secret":"[redacted]"}}',
  });
});
