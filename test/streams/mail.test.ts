import { test } from "node:test";
import { skipWithout } from "../support/programs.ts";
import { packageRoot } from "../support/project.ts";
import { expectSuite } from "./support.ts";

const SENDER = `
import { createRequire } from "node:module";
import { connect } from "node:net";

const { createTransport } = createRequire(${JSON.stringify(packageRoot)})("nodemailer");

export async function send({ host, port }, mail, auth) {
  await createTransport({ host, port, auth }).sendMail({ from: "Shop <shop@example.com>", ...mail });
}

export function linger({ host, port }) {
  return new Promise((resolve) => connect(port, host).once("data", () => resolve()).on("error", () => {}));
}`;
const send = (mail, more = "") => `call: { function: "./_sender.js#send", args: ["{{ smtp }}", ${mail}${more}] }`;

test("mail from Nodemailer and from curl", { skip: skipWithout("curl") }, async () => {
  await expectSuite(
    `
    scenario: a mail with both parts, a blind copy and an attachment
    vars:
      mail:
        to: Ann <ann@example.com>
        cc: bob@example.com
        bcc: audit@example.com
        subject: Bestätigung ☕
        text: "Confirm at https://shop.example/c?a=1&b=2. Or see (https://shop.example/help_(en))"
        html: <p>Hi <a href="https://shop.example/c?a=1&amp;b=2">confirm</a> <a href="#top">top</a></p>
        attachments: [{ filename: order.json, content: '{"id":7}' }]
    steps:
      - { mail.serve: , as: smtp }
      - ${send('"{{ mail }}"', ", { user: shop, pass: any-0ld-thing }")}
      - receive: { where: { to: { $contains: audit@example.com } } }
        expect:
          from: shop@example.com
          to: [ann@example.com, bob@example.com, audit@example.com]
          cc: [bob@example.com]
          subject: Bestätigung ☕
          text: "{{ mail.text }}"
          html: "{{ mail.html }}"
          links: ["https://shop.example/c?a=1&b=2", "https://shop.example/help_(en)"]
          attachments: [{ filename: order.json, type: application/json, size: 8, body: { id: 7 } }]
          headers: { mime-version: "1.0" }
      - receive: { none_for: 5ms }
    ---
    scenario: a mail that is only HTML has text too, and a sender that lingers does not hold up cleanup
    steps:
      - { mail.serve: , as: smtp }
      - ${send('{ to: ann@example.com, html: "<style>p{}</style><h1>Code</h1><p>12 &lt; 34</p>" }')}
      - { receive: , expect: { text: "Code\\n12 < 34", subject: "", links: [] } }
      - call: { function: ./_sender.js#linger, args: ["{{ smtp }}"] }
    ---
    scenario: curl sends one
    steps:
      - { mail.serve: , as: smtp }
      - exec: [curl, -sS, "{{ smtp.url }}", --mail-from, a@example.com, --mail-rcpt, b@example.com, -T, _plain.eml]
      - { receive: , expect: { from: a@example.com, to: [b@example.com], subject: café, text: ".café", html: null } }
    `,
    [
      [
        '{ mail.serve: , as: smtp }, { mail.serve: "{{ smtp.port }}" }',
        "error: cannot listen for mail on port PORT: it is in use",
      ],
      [
        `{ mail.serve: , as: smtp }, { ${send("{ to: ann@example.com, text: hi }")} }, { receive: { where: { to: ann@example.com }, none_for: 1ms } }`,
        'mistake: "to" is a list, so no single value fits it',
      ],
      [
        `{ mail.serve: , as: smtp }, { ${send("{ to: Ann@example.com, text: hi }")} }, { receive: { where: { to: { $contains: ann@example.com } }, none_for: 1ms } }`,
        "mistake: a message was passed over only for the letter case of to",
      ],
      [
        `{ mail.serve: { max_size: 10 }, as: smtp }, { ${send("{ to: ann@example.com, text: hi }")}, expect_error: { responseCode: 552 } }, { receive: }`,
        "error: the inbox of the mail server overflowed, and messages were lost: it holds 10000 unread messages or 10 B",
      ],
    ],
    {
      files: {
        "scenarios/_sender.js": SENDER,
        "scenarios/_plain.eml":
          "Subject: =?iso-8859-1?Q?caf=E9?=\r\nContent-Type: text/plain; charset=iso-8859-1\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n.caf=E9\r\n",
      },
    },
  );
});
