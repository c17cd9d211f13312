import { test } from "node:test";
import { runPassing } from "../support/scenarios.ts";
import { loopbackCertificate } from "./servers.ts";
import { closedPort } from "./support.ts";

const SERVICE = `
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
const [cert, key] = ["cert.pem", "key.pem"].map((name) => readFileSync(new URL(name, import.meta.url)));
createServer({ cert, key }, (request, response) => response.end("up")).listen(process.argv[2], "127.0.0.1");`;

test("ready.url trusts the configured ca, and takes a port that browsers refuse", async () => {
  const { cert, private: key } = await loopbackCertificate();
  const port = await closedPort([10080, 6566, 6697, 4190]);
  await runPassing(
    `
    scenario: ready
    steps:
      - process.start: { command: [node, ../service.js, "${port}"], ready: { url: "https://127.0.0.1:${port}/" } }
      - http.get: https://127.0.0.1:${port}/
        expect: { text: up }
    `,
    { config: 'ca = "cert.pem"', files: { "cert.pem": cert, "key.pem": key, "service.js": SERVICE } },
  );
});
