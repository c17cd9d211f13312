import { createServer } from "node:net";

/** Listens on a free loopback port until the test ends, and gives the port. */
export async function listen(t, server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** A port on which nothing listens: any, or the first such among those wanted. */
export async function closedPort([wanted, ...others] = [0]) {
  const server = createServer();
  const isFree = await new Promise((resolve) =>
    server.on("error", () => resolve(false)).listen(wanted, "127.0.0.1", () => resolve(true)),
  );
  if (!isFree) return closedPort([...others, 0]);
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function ok(_request, response) {
  response.end();
}

/** A request's header lines as they arrived, without those that every request has. */
export function headerLines({ rawHeaders }) {
  return rawHeaders
    .flatMap((name, index) => (index % 2 ? [] : [`${name}: ${Buffer.from(rawHeaders[index + 1], "latin1")}`]))
    .filter(
      (line) =>
        !/^(host:|connection:|content-length:|User-Agent: runsheet|Accept: \*|Accept-Encoding: gzip,)/.test(line),
    );
}
