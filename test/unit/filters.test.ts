import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { test } from "node:test";
import { jwtVerify, SignJWT } from "jose";
import { BUILT_IN_FILTERS } from "../../src/template/filters/index.ts";
import { evaluated, expectValues } from "./language.ts";

test("each filter's example in the reference gives what it says", () => {
  for (const [name, filter] of Object.entries(BUILT_IN_FILTERS)) {
    const [expression, gives] = filter.example;
    const first = Object.keys(BUILT_IN_FILTERS).find((each) => BUILT_IN_FILTERS[each] === filter);
    assert.match(expression, new RegExp(`\\| ${first}\\b`), name);
    assert.deepEqual(evaluated(expression), gives, name);
  }
});

test("hashes and encodings agree with RFC 4231, 7636 and 4648", () =>
  expectValues(
    [
      [
        "'what do ya want for nothing?' | hmac('Jefe')",
        "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
      ],
      [
        "'Hi There' | hmac('0b'.repeat(20) | from_hex('bytes'), 'SHA-256', 'bytes') | hex",
        "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7",
      ],
      [
        "'dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk' | sha256('base64url')",
        "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM",
      ],
      ["['Zm9vYg==' | from_base64, 'Zm9v\\nYmE' | from_base64, '' | from_base64]", ["foob", "fooba", ""]],
      ["bytes | base64url | from_base64 == bytes", true],
      ["'Zm9v!' | from_base64", 'mistake: "Zm9v!" is not base64'],
      ["'Zg=' | from_base64", 'mistake: "Zg=" is not base64'],
      ["'/w==' | from_base64('text')", "mistake: this base64 holds bytes that are not UTF-8 text"],
      ["'abc' | from_hex", 'mistake: "abc" is not hex'],
      ["'a' | sha256('b64')", 'mistake: unknown encoding "b64"'],
      ["'a' | hmac", "mistake: hmac takes a key as text or bytes, and is given nothing"],
      ["{} | md5", "mistake: md5 takes text or bytes, and {} is a mapping"],
    ],
    { bytes: Buffer.of(255, 0, 254) },
  ));

const rsa = generateKeyPairSync("rsa", { modulusLength: 2048 });
const pem = (key) => key.export({ format: "pem", type: key.type === "public" ? "spki" : "pkcs8" });
const jwk = (key, more) => ({ ...key.export({ format: "jwk" }), ...more });

test("jose verifies what jwt signs, and from_jwt what jose signs", async () => {
  const curve = (namedCurve) => generateKeyPairSync("ec", { namedCurve });
  const pairs = { RS256: rsa, RS512: rsa, PS256: rsa, PS384: rsa, EdDSA: generateKeyPairSync("ed25519") };
  Object.assign(pairs, { ES256: curve("P-256"), ES384: curve("P-384"), ES512: curve("P-521") });
  const claims = { sub: "é", n: 1 };
  for (const [alg, { privateKey, publicKey }] of Object.entries(pairs)) {
    for (const key of [pem(privateKey), jwk(privateKey)])
      assert.deepEqual(
        (await jwtVerify(evaluated("claims | jwt(key, alg)", { claims, key, alg }), publicKey)).payload,
        claims,
      );
    const token = await new SignJWT(claims).setProtectedHeader({ alg, kid: "b" }).sign(privateKey);
    const set = { keys: [jwk(curve("P-256").publicKey, { kid: "a" }), jwk(publicKey, { kid: "b" })] };
    for (const key of [pem(publicKey), jwk(publicKey), set])
      assert.deepEqual(evaluated("token | from_jwt(key)", { token, key }), { header: { alg, kid: "b" }, claims });
  }
  for (const alg of ["HS256", "HS384", "HS512"]) {
    const token = evaluated("claims | jwt('k', alg, {kid: 'a'})", { claims, alg });
    assert.deepEqual((await jwtVerify(token, Buffer.from("k"))).protectedHeader, { alg, typ: "JWT", kid: "a" });
  }
});

test("from_jwt verifies the token of RFC 7515, and refuses those that its key did not sign", async () => {
  const rfc =
    "eyJ0eXAiOiJKV1QiLA0KICJhbGciOiJIUzI1NiJ9.eyJpc3MiOiJqb2UiLA0KICJleHAiOjEzMDA4MTkzODAsDQogImh0dHA6Ly9leGFtcGxlLmNvbS9pc19yb290Ijp0cnVlfQ.dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
  const key = {
    kty: "oct",
    k: "AyM1SysPpbyDfgZld3umj1qzKObwVMkoqQ-EstJQLr_T-1qS0gZH75aKtMN3Yj0iPS4hcgUuTwjAzZr1Z9CAow",
  };
  const open = pem(rsa.publicKey);
  const confused = await new SignJWT({}).setProtectedHeader({ alg: "HS256", kid: "z" }).sign(Buffer.from(open));
  const refused = "mistake: the JWT is not verified:";
  expectValues(
    [
      ["(rfc | from_jwt(key)).claims.iss", "joe"],
      ["(('Bearer ' ~ rfc) | from_jwt).claims.exp", 1300819380],
      ["rfc | from_jwt('wrong')", `${refused} its signature does not match the key`],
      ["(rfc.slice(0, -1) ~ 'l') | from_jwt(key)", `${refused} its signature does not match the key`],
      ["rfc | from_jwt(key, 'HS512')", `${refused} its alg is "HS256", not "HS512"`],
      ["confused | from_jwt(open)", `${refused} its alg is "HS256", which does not go with this key`],
      [
        "({alg: 'none'} | base64url ~ '.e30.') | from_jwt(key)",
        `${refused} its alg is "none", which does not go with this key`,
      ],
      ["confused | from_jwt({keys: [key]})", 'mistake: the key set has no signing key with the kid "z"'],
      ["rfc | from_jwt(null)", "mistake: a key is a secret, PEM text or a JWK, and this is null"],
      ["rfc | from_jwt('')", "mistake: this key is empty"],
      ["'a.b.c' | from_jwt", "mistake: this is not a JWT: its header is not a JSON mapping"],
      ["'a' | from_jwt", "mistake: this is not a JWT, which is three parts in base64url with dots between them"],
      ["{} | jwt('k', 'RS256')", "mistake: this key cannot sign with RS256"],
    ],
    { rfc, key, open, confused },
  );
});

test("dates", () =>
  expectValues(
    [
      ["t | date_add('365d')", "2025-03-31T00:30:00.000Z"],
      ["'2024-05-01 12:00:00.123456+02' | date_add('1h30m')", "2024-05-01T11:30:00.123456Z"],
      ["t | date_format('iso', 'Europe/Paris')", "2024-03-31T01:30:00+01:00"],
      ["t | date_add('1h') | date_format('iso', 'Europe/Paris')", "2024-03-31T03:30:00+02:00"],
      ["t | date_format('http')", new Date("2024-03-31T00:30:00Z").toUTCString()],
      [`t | date_format("yyyy-MM-dd'T'HH:mm:ss.SSSXXX")`, "2024-03-31T00:30:00.000Z"],
      ["t | date_format('dddd D MMMM [at] h:mm A ZZ', '-03:30')", "Saturday 30 March at 9:00 PM -0330"],
      ["t | date_format('%Y%m%dT%H%M%SZ')", "20240331T003000Z"],
      ["[t | epoch, t | epoch('ms'), '1969-12-31T23:59:59.5Z' | epoch]", [1711845000, 1711845000000, -1]],
      ["[1.5 | from_epoch, '1500' | from_epoch('ms')]", ["1970-01-01T00:00:01.500Z", "1970-01-01T00:00:01.500Z"]],
      ["1711845000000000001 | from_epoch('ns') | epoch('ns')", 1711845000000000001n],
      ["1711845000000 | from_epoch", "mistake: this time lies outside the years 0 to 9999"],
      ["'2023-02-29' | epoch", 'mistake: "2023-02-29" is not a timestamp'],
      ["t | date_add(5)", "mistake: 5 is not a duration"],
      ["t | date_format('YYYY', 'Mars/Base')", 'mistake: unknown time zone "Mars/Base"'],
      ["t | date_format('YYYY-QQ')", 'mistake: unknown field "QQ" in the date pattern "YYYY-QQ"'],
    ],
    { t: "2024-03-31T00:30:00Z" },
  ));

test("xpath and css", () =>
  expectValues(
    [
      ["soap | xpath('//s:Body/Price')", ["5 & <6>"]],
      ["soap | xpath('//_:Price/@unit') + soap | xpath('//p:Price/@unit', {p: 'urn:shop'})", ["€", "€"]],
      [
        "soap | xpath('count(//*)') + soap | xpath('boolean(//x)') + soap | xpath('local-name(/*)')",
        [3, false, "Envelope"],
      ],
      ["soap | xpath('//s:Fault')", []],
      [`'<r><a n="1">2</a><b>3</b><a>4</a></r>' | xpath('//b | //a | //@n')`, ["2", "1", "3", "4"]],
      ["soap | xpath('//x/soap:Fault')", 'mistake: the document does not declare the prefix "soap"'],
      ["soap | xpath('//[')", 'mistake: "//[" is not an XPath 1.0 expression'],
      ["soap | xpath('number(//x)')", "mistake: number(//x) gives no finite number"],
      ["'<a><b>' | xpath('//c')", "mistake: this is neither HTML nor well-formed XML: unclosed xml tag(s): a, b"],
      [`'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>' | xpath('/a')`, ["x"]],
      ["outside | xpath('/a')", "mistake: this XML uses the outside entity &e; which is never loaded"],
      [`'<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>' | xpath('/a')`, "mistake: this XML's entities grow too large"],
      ["page | xpath('//li') + page | xpath('//input[@name=\"csrf\"]/@value')", [" café ", "two!", "a&b"]],
      ["'<p>a<br>b' | xpath('//p/text()')", ["a", "b"]],
      ["page | css('ul > li')", ["café", "two!"]],
      ["page | css('input', 'value') + page | css('.none')", ["a&b"]],
      ["'<tr><td>1</td></tr>' | css('td')", ["1"]],
      ["page | css('li >')", 'mistake: "li >" is not a CSS selector: it ends too soon'],
      ["'{}' | css('.error')", 'mistake: css takes HTML, and is given "{}"'],
    ],
    {
      soap: Buffer.from(
        '\ufeff<?xml version="1.0"?><s:Envelope xmlns:s="urn:soap"><s:Body><Price xmlns="urn:shop" unit="&#8364;">5 &amp; <![CDATA[<6>]]></Price></s:Body></s:Envelope>',
      ),
      outside: '<!DOCTYPE a [<!ENTITY e SYSTEM "beside.txt">]><a>&e;</a>',
      page: '<!doctype html><UL @click=x><li> caf&eacute; <li>two<b>!</b></UL><input name=csrf value="a&amp;b"><input name=b>',
    },
  ));

test("mappings, documents and patterns", () =>
  expectValues(
    [
      ["user | merge({team: {id: 2}, tags: [], name: null})", { name: null, team: { id: 2, key: "k" }, tags: [] }],
      ["user | pick('name', 'team.id')", { name: "a", team: { id: 1 } }],
      ["[user] | pick(['name'])", [{ name: "a" }]],
      ["user | omit('team.key', 'tags', 'absent')", { name: "a", team: { id: 1 } }],
      ["user.team", { id: 1, key: "k" }],
      ["user | pick('team.di')", 'mistake: pick finds no field "di" in {"id":1,"key":"k"}'],
      ["user | omit", "mistake: omit takes the names of fields, such as omit('id', 'user.name')"],
      ["user | merge([])", "mistake: merge takes a mapping, and is given a list"],
      [`{} | merge('{"__proto__": {"a": 1} }' | from_json) | keys`, ["__proto__"]],
      ["'a: 9007199254740993\\nb: 2024-05-01\\nc: 1' | from_yaml", { a: 9007199254740993n, b: "2024-05-01", c: 1 }],
      ["'a: 1\\na: 2' | from_yaml", "mistake: from_yaml: Map keys must be unique at line 2, column 1"],
      ["'a\\n---\\nb' | from_yaml", "mistake: from_yaml reads one document, and this text holds several"],
      [`'a;b\\r\\n007;"x;\\ny"\\n' | from_csv(';')`, [{ a: "007", b: "x;\ny" }]],
      [`'a\\n""\\nb' | from_csv(header=false)`, [["a"], [""], ["b"]]],
      ["'a,a\\n1,2' | from_csv", 'mistake: from_csv finds two columns named "a"'],
      ["'a,b\\n1' | from_csv", "mistake: from_csv: Invalid Record Length: expect 2, got 1 on line 2"],
      ["link | links", { next: "/a?x=1,2", last: "/a?x=1,2", prev: "/b" }],
      ["[{link: link} | links | length, {} | links]", [3, {}]],
      ["'/next' | links", 'mistake: "/next" is not a Link header'],
      ["['a1 b2' | regex('\\d'), 'a1' | regex('a(\\d)'), 'a1' | regex('(a)(b)?')]", ["1", "1", ["a", null]]],
      ["'A1 a2' | regex('a(?<n>\\d)', 'gi')", [{ n: "1" }, { n: "2" }]],
      ["'a' | regex('b')", 'mistake: regex gives nothing for "a"'],
      [
        "['A1 a2'.match('a\\d', 'gi'), 'a1 a2'.match(r/a\\d/, 'g')]",
        [
          ["A1", "a2"],
          ["a1", "a2"],
        ],
      ],
      ["'a'.match('a', 'x')", `mistake: "x" is not a pattern's flags`],
    ],
    {
      user: { name: "a", team: { id: 1, key: "k" }, tags: ["x"] },
      link: '</a?x=1,2>; title="a, <b>; rel=x"; REL="Next last", </b>;rel=prev, </c>; rel=prev',
    },
  ));

test("links resolve as in RFC 3986, a URL comes apart, and bytes can be sliced", () =>
  expectValues(
    [
      [
        "['../g' | resolve(base), '/g' | resolve(base), '?y' | resolve(base)]",
        ["http://a/b/g", "http://a/g", "http://a/b/c/d;p?y"],
      ],
      ["null | resolve(base)", null],
      ["'g' | resolve('/b')", 'mistake: "/b" is not an absolute URL'],
      [
        "'app://cb/x?a=1&a=2&b=c+d#e' | from_url",
        { origin: "app://cb", path: "/x", query: { a: ["1", "2"], b: "c d" }, fragment: "e" },
      ],
      ["('/x' | from_url).origin", null],
      ["'http://[' | from_url", 'mistake: "http://[" is not a URL'],
      ["bytes.slice(1, 3) | hex", "0102"],
    ],
    { base: "http://a/b/c/d;p?q", bytes: Buffer.of(0, 1, 2, 3) },
  ));

test("pick and omit take the paths that a snapshot ignores", () =>
  expectValues(
    [
      ["data | omit('items[*].at')", { at: 0, items: [{ id: 1 }, { id: 2 }] }],
      ["data | omit('..at')", { items: [{ id: 1 }, { id: 2 }] }],
      ["data | omit('items[0]', 'items[-1].id')", { at: 0, items: [{ at: 6 }] }],
      ["data | pick('items[*].id')", { items: [{ id: 1 }, { id: 2 }] }],
      ["data | pick('items[1].id')", { items: [{ id: 2 }] }],
      ["{a: {x: 1, y: 2} } | pick('*.x')", { a: { x: 1 } }],
      ["{a: []} | pick('a[0]')", "mistake: pick finds no item 0 in []"],
      ["data | pick('..id')", "mistake: pick takes no path with .."],
      ["data | omit('items[')", 'mistake: "items[" is not a path'],
      ["[data] | map('items[1].id')", [2]],
    ],
    {
      data: {
        at: 0,
        items: [
          { id: 1, at: 5 },
          { id: 2, at: 6 },
        ],
      },
    },
  ));

test("a filter refuses what it would silently get wrong", () =>
  expectValues([
    ["[1, 2] | sort('asc')", 'mistake: the first argument of sort is reverse, and it is given "asc"'],
    [
      "now() | date_format('2006-01-02T15:04:05Z')",
      'mistake: there is no field in the date pattern "2006-01-02T15:04:05Z"',
    ],
    [`'<?xml version="1.0"?><rss><link>a</link></rss>' | css('link')`, "mistake: css takes HTML, and is given XML"],
    ["'100%' | urldecode", 'mistake: "100%" is not percent-encoded UTF-8'],
    ["[[[1]]] | flatten(1)", [[1]]],
    ["[] | flatten('a')", 'mistake: flatten takes a number of levels, and is given "a"'],
    ["'a1b2' | replace(r/\\d/g, '-')", "a-b-"],
  ]));

test("a PEM key may be on one line, as an environment variable holds it", async () => {
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  const key = privateKey.export({ type: "pkcs8", format: "pem" }).replaceAll("\n", "\\n");
  const { payload } = await jwtVerify(evaluated("{sub: '7'} | jwt(key)", { key }), publicKey);
  assert.deepEqual(payload, { sub: "7" });
});
