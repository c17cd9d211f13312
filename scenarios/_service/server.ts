// A small chat service for the example suite to test. Everything it knows is in memory.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { chatRoutes } from "./chats.ts";
import { pushRoutes } from "./push.ts";
import { listener, type Routes, upgradeListener } from "./router.ts";
import { emptyStore } from "./store.ts";
import { userRoutes } from "./users.ts";

const store = emptyStore();
const page = readFileSync(new URL("page.html", import.meta.url), "utf8");

const routes: Routes = {
  "GET /": () => ({ status: 200, html: page }),
  "GET /health": () => ({ status: 200, json: { status: "ok" } }),
  ...userRoutes(store),
  ...chatRoutes(store),
  ...pushRoutes(store),
};
const server = createServer(listener(routes)).on("upgrade", upgradeListener(routes));

server.listen(Number(process.env.PORT ?? 0), "127.0.0.1", () => {
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
