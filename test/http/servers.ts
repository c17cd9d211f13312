import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { generate } from "selfsigned";
import { programPath, skipUnless, skipWithout } from "../support/programs.ts";
import { folderWith, start, until } from "../support/project.ts";
import { closedPort, listen } from "./support.ts";

export function loopbackCertificate() {
  return generate([{ name: "commonName", value: "server" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }],
  });
}

/** Calls `answer({method, path, head, socket, turn, readBody})` at the end of each request's head. Gives its URL. */
export async function serveRaw(t, answer) {
  const server = createServer((socket) => {
    let pending = Buffer.alloc(0);
    let turn = 0;
    let body = null;
    const take = () => {
      if (body) {
        const taken = Math.min(body.left, pending.length);
        pending = pending.subarray(taken);
        body.left -= taken;
        if (body.left > 0) return;
        body.done({ length: body.length });
        body = null;
      }
      const end = pending.indexOf("\r\n\r\n");
      if (end < 0) return;
      const head = pending.subarray(0, end).toString();
      pending = pending.subarray(end + 4);
      const [method, path] = head.split(" ");
      const length = Number(/^content-length: (\d+)/im.exec(head)?.[1] ?? 0);
      const whole = new Promise((done) => {
        body = { length, left: length, done };
      });
      answer({ method, path, head, socket, turn: turn++, readBody: () => whole });
      take();
    };
    socket.on("data", (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      take();
    });
  });
  return `http://127.0.0.1:${await listen(t, server)}`;
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1").on("error", () => resolve(false));
    socket.on("connect", () => resolve(Boolean(socket.destroy())));
  });
}

/** Runs an installed server until the test ends. */
async function startProgram(t, name, args, port) {
  const { child, done, seen } = start(programPath(name), args);
  t.after(() => {
    child.kill();
    return done;
  });
  await until(() => {
    if (child.exitCode !== null) throw new Error(`${name} ended:\n${seen.output}`);
    return isListening(port);
  });
}

/** `locations` go in a server that has `files` at its root, and listens in four ways. */
export async function startNginx(t, files, locations) {
  const [plain, secure, clear2] = [await closedPort(), await closedPort(), await closedPort()];
  const { cert, private: key } = await loopbackCertificate();
  const dir = folderWith({
    "cert.pem": cert,
    "key.pem": key,
    ...Object.fromEntries(Object.entries(files).map(([name, content]) => [`www/${name}`, content])),
  });
  writeFileSync(
    `${dir}/nginx.conf`,
    `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
      http {
        access_log off;
        ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`).join(" ")}
        types { application/json json; application/pdf pdf; text/plain txt; }
        server {
          listen 127.0.0.1:${plain}; listen 127.0.0.1:${secure} ssl http2; listen 127.0.0.1:${clear2} http2;
          listen unix:${dir}/nginx.sock;
          ssl_certificate cert.pem; ssl_certificate_key key.pem; root www;
          ${locations}
        }
      }`,
  );
  await startProgram(t, "nginx", ["-p", dir, "-c", "nginx.conf", "-e", "stderr"], plain);
  return {
    plain: `http://127.0.0.1:${plain}`,
    secure: `https://127.0.0.1:${secure}`,
    clear2: `http://127.0.0.1:${clear2}`,
    socket: `${dir}/nginx.sock`,
    ca: `${dir}/cert.pem`,
  };
}

export async function startNghttpd(t, files) {
  const port = await closedPort();
  await startProgram(
    t,
    "nghttpd",
    ["--no-tls", "--echo-upload", "-a", "127.0.0.1", "-d", folderWith(files), `${port}`],
    port,
  );
  return `http://127.0.0.1:${port}`;
}

export function withoutHttpbin() {
  const finds = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('httpbin'))";
  return skipWithout("gunicorn") || skipUnless(spawnSync("/usr/bin/python3", ["-c", finds]).status === 0, "httpbin");
}

export async function startHttpbin(t) {
  const port = await closedPort();
  await startProgram(t, "gunicorn", ["--bind", `127.0.0.1:${port}`, "--log-level", "error", "httpbin:app"], port);
  return `http://127.0.0.1:${port}`;
}
