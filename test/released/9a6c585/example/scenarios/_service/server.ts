// A small chat service for the example suite to test. Everything it knows is in memory.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { chatRoutes } from "./chats.ts";
import { listener } from "./router.ts";
import { emptyStore } from "./store.ts";
import { userRoutes } from "./users.ts";

const store = emptyStore();
const page = readFileSync(new URL("page.html", import.meta.url), "utf8");

const server = createServer(
  listener({
    "GET /": () => ({ status: 200, html: page }),
    "GET /health": () => ({ status: 200, json: { status: "ok" } }),
    ...userRoutes(store),
    ...chatRoutes(store),
  }),
);

server.listen(Number(process.env.PORT ?? 0), "127.0.0.1", () => {
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
