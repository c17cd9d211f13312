// Real servers, each on a free loopback port and with a folder of its own. Each stops when the test `t` ends, and gives
// `{port, pid, url}`. Pass `skipWithout(...)` to a test that starts one.
import assert from "node:assert/strict";
import { chmodSync, existsSync, readdirSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { generate } from "selfsigned";
import { programPath, skipUnless, skipWithout } from "./programs.ts";
import { folderWith, start, until } from "./project.ts";

export const PASSWORD = "s3cret/Pa55";
const IN_URL = encodeURIComponent(PASSWORD);
const NOBODY = 65534;
const NCHAN = "/usr/lib/nginx/modules/ngx_nchan_module.so";

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A self-signed certificate for 127.0.0.1 and localhost, as `{cert, key}` in PEM. */
export async function loopbackCertificate(ip = "127.0.0.1") {
  const altNames = [
    { type: 7, ip },
    { type: 2, value: "localhost" },
  ];
  const { cert, private: key } = await generate([{ name: "commonName", value: "localhost" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames }],
  });
  return { cert, key };
}

function isOpen(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(Boolean(socket.destroy()))).on("error", () =>
      resolve(false),
    );
  });
}

/** Some servers will not run as root, or give up its rights, so their folders are open to all. */
function openFolder(files) {
  const dir = folderWith(files);
  chmodSync(dir, 0o777);
  return dir;
}

async function launch(t, program, args, { port, log, signal = "SIGKILL", ...options }) {
  const { child, seen, done } = start(programPath(program) ?? program, args, { timeout: 0, ...options });
  t.after(() => {
    child.kill(signal);
    return done;
  });
  await until(() => {
    assert.equal(child.exitCode, null, `${program} ended:\n${seen.output}`);
    return log ? log.test(seen.output) : isOpen(port);
  }, `${program} to start`);
  return { port, pid: child.pid };
}

async function prepare(program, args, options) {
  const { code, output } = await start(programPath(program) ?? program, args, options).done;
  assert.equal(code, 0, output);
}

/** Debian keeps these off PATH, in a folder for each version. */
function postgresProgram(name) {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql") : [];
  return versions.map((each) => `/usr/lib/postgresql/${each}/bin/${name}`).findLast(existsSync) ?? programPath(name);
}

export const withoutPostgres = () => skipUnless(postgresProgram("initdb"), "postgresql");

export async function startPostgres(t, { cert, key }) {
  const dir = openFolder({ password: PASSWORD, "cert.pem": cert, "key.pem": key });
  const asUser = { cwd: dir, ...(process.getuid() === 0 && { uid: NOBODY, gid: NOBODY }) };
  const setup = [
    "-D",
    "data",
    "-U",
    "app",
    "-A",
    "scram-sha-256",
    "--pwfile=password",
    "-E",
    "UTF8",
    "--no-locale",
    "-N",
  ];
  await prepare(postgresProgram("initdb"), setup, asUser);
  await prepare(
    "sh",
    ["-c", "cp cert.pem data/server.crt && cp key.pem data/server.key && chmod 600 data/server.key"],
    asUser,
  );
  const port = await freePort();
  const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F", "-l", "--timezone=Asia/Kolkata"];
  // After SIGKILL, its shared memory would stay.
  const server = await launch(t, postgresProgram("postgres"), args, {
    ...asUser,
    port,
    log: /ready to accept/,
    signal: "SIGQUIT",
  });
  return { ...server, url: `postgres://app:${IN_URL}@127.0.0.1:${port}/postgres` };
}

export async function startMariadb(t, { cert, key }) {
  const setup = `create database shop;\ncreate user app@'127.0.0.1' identified by '${PASSWORD}';\ngrant all on *.* to app@'127.0.0.1';\n`;
  const dir = folderWith({ "setup.sql": setup, "cert.pem": cert, "key.pem": key });
  const common = [
    "--no-defaults",
    `--datadir=${dir}/data`,
    "--innodb-log-file-size=4M",
    "--innodb-buffer-pool-size=16M",
  ];
  if (process.getuid() === 0) common.push("--user=root");
  await prepare("mariadb-install-db", [...common, "--skip-test-db", "--skip-name-resolve"]);
  const port = await freePort();
  const args = [
    ...common,
    ...["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${dir}/socket`, "--skip-name-resolve"],
    ...[`--init-file=${dir}/setup.sql`, `--ssl-cert=${dir}/cert.pem`, `--ssl-key=${dir}/key.pem`],
    "--character-set-server=utf8mb4",
  ];
  const server = await launch(t, "mariadbd", args, { port, log: /ready for connections/ });
  return { ...server, url: `mysql://app:${IN_URL}@127.0.0.1:${port}/shop` };
}

/** Also gives a `tlsUrl`. */
export async function startRedis(t, { cert, key }) {
  const [port, tlsPort] = await Promise.all([freePort(), freePort()]);
  const config = `bind 127.0.0.1\nport ${port}\nsave ""\nrequirepass ${PASSWORD}\ntls-port ${tlsPort}
tls-cert-file cert.pem\ntls-key-file key.pem\ntls-auth-clients no\n`;
  const cwd = folderWith({ "redis.conf": config, "cert.pem": cert, "key.pem": key });
  const server = await launch(t, "redis-server", ["redis.conf"], { cwd, port, log: /Ready to accept/ });
  return { ...server, url: `redis://:${IN_URL}@127.0.0.1:${port}`, tlsUrl: `rediss://:${IN_URL}@127.0.0.1:${tlsPort}` };
}

/** Also gives a `tlsUrl` and a `wsUrl`. Its user may use any topic but `forbidden`. */
export async function startMosquitto(t, { cert, key }) {
  const [port, tlsPort, wsPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const config = `password_file passwords\nacl_file acl\nlistener ${port} 127.0.0.1
listener ${tlsPort} 127.0.0.1\ncertfile cert.pem\nkeyfile key.pem\nlistener ${wsPort} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4\n`;
  const acl = "user app\ntopic deny forbidden\ntopic readwrite #\n";
  const cwd = openFolder({
    "mosquitto.conf": config,
    passwords: `app:${PASSWORD}\n`,
    acl,
    "cert.pem": cert,
    "key.pem": key,
  });
  await prepare("mosquitto_passwd", ["-U", "passwords"], { cwd });
  chmodSync(join(cwd, "passwords"), 0o644);
  const server = await launch(t, "mosquitto", ["-c", "mosquitto.conf"], { cwd, port, log: /running/ });
  const at = (scheme, number) => `${scheme}://app:${IN_URL}@127.0.0.1:${number}`;
  return { ...server, url: at("mqtt", port), tlsUrl: at("mqtts", tlsPort), wsUrl: at("ws", wsPort) };
}

export async function startEtcd(t) {
  const [port, peerPort] = await Promise.all([freePort(), freePort()]);
  const [url, peer] = [port, peerPort].map((each) => `http://127.0.0.1:${each}`);
  const args = [
    ...[`--listen-client-urls=${url}`, `--advertise-client-urls=${url}`, `--listen-peer-urls=${peer}`],
    ...[`--initial-advertise-peer-urls=${peer}`, `--initial-cluster=default=${peer}`, "--data-dir=data"],
  ];
  return { ...(await launch(t, "etcd", args, { cwd: folderWith(), port, log: /serving (insecure )?client/ })), url };
}

/** Each connection runs `command`, and exchanges lines with it. */
export async function startWebsocketd(t, command) {
  const port = await freePort();
  const server = await launch(t, "websocketd", ["--address=127.0.0.1", `--port=${port}`, ...command], { port });
  return { ...server, url: `ws://127.0.0.1:${port}` };
}

export const withoutNchan = () => skipWithout("nginx") || skipUnless(existsSync(NCHAN), "nchan");

/** What is posted to `/pub/NAME` goes to the event streams and WebSockets on `/sub/NAME`. */
export async function startNchan(t) {
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  const config = `load_module ${NCHAN}; daemon off; master_process off; pid nginx.pid; events {}
http { access_log off; ${temporary.join(" ")} server { listen 127.0.0.1:${port};
  location ~ ^/pub/(\\w+)$ { nchan_publisher; nchan_channel_id $1; }
  location ~ ^/sub/(\\w+)$ { nchan_subscriber; nchan_channel_id $1; } } }`;
  const dir = openFolder({ "nginx.conf": config });
  const server = await launch(t, "nginx", ["-p", dir, "-e", "stderr", "-c", "nginx.conf"], { port });
  return { ...server, url: `http://127.0.0.1:${port}` };
}
