import { spawn } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const packageRoot = fileURLToPath(new URL("../..", import.meta.url));
export const cliFile = join(packageRoot, "dist/cli.js");

const ENTRY = 'import { register } from "runsheet";\nawait register();\n';
const folders = [];
process.on("exit", () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Lets a test indent a file's text: a first empty line and the shared margin are dropped. */
export function dedent(text) {
  if (!text.startsWith("\n")) return text;
  const margin = Math.min(...(text.match(/^ *(?=\S)/gm) ?? [""]).map((spaces) => spaces.length));
  return text.slice(1).replace(new RegExp(`^ {0,${margin}}`, "gm"), "");
}

/** A temporary folder that holds the given files: text, bytes, or null for none. */
export function folderWith(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "runsheet-test-")));
  folders.push(dir);
  writeFiles(dir, files);
  return dir;
}

function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    if (content === null) continue;
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    const mode = name.endsWith(".sh") ? 0o755 : 0o644;
    writeFileSync(join(dir, name), typeof content === "string" ? dedent(content) : content, { mode });
  }
}

/** Starts a program as a user's shell would: outside this test run, and with nothing that changes its output. */
export function start(command, args, { env = {}, ...options } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(NODE_TEST_|RUNSHEET_|GITHUB_|FORCE_COLOR$|NO_COLOR$|(https?|all|no)_proxy$)/i.test(name),
  );
  const child = spawn(command, args, {
    timeout: 120_000,
    killSignal: "SIGKILL",
    stdio: ["ignore", "pipe", "pipe"],
    ...options,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const seen = { stdout: "", stderr: "", output: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      seen[stream] += text;
      seen.output += text;
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, ...seen }));
  });
  return { child, seen, done };
}

/** Resolves once `condition` holds. */
export async function until(condition, what = condition.toString()) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 3000) throw new Error(`gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** A user's project with Runsheet installed. Each way to run gives `{code, stdout, stderr, output}`. */
export function project(files = {}) {
  const dir = folderWith({ "package.json": '{"type":"module"}', "scenarios.test.mjs": ENTRY, ...files });
  mkdirSync(join(dir, "node_modules"), { recursive: true });
  symlinkSync(packageRoot, join(dir, "node_modules/runsheet"), "junction");
  const startNode = (args, options) => start(process.execPath, args, { cwd: dir, ...options });
  const cli = (args, options) => startNode([cliFile, ...args], options).done;
  return {
    dir,
    startNode,
    cli,
    run: (args = [], options) => cli(["run", ...args], options),
    check: (args = [], options) => cli(["check", ...args], options),
    nodeTest: (args = [], options) => startNode(["--test", "--test-reporter=spec", ...args], options).done,
    link: (name) => symlinkSync(join(packageRoot, "node_modules", name), join(dir, "node_modules", name), "junction"),
    write: (more) => writeFiles(dir, more),
    read: (name) => readFileSync(join(dir, name), "utf8"),
    has: (name) => existsSync(join(dir, name)),
  };
}

/** The two ways to run a whole suite, each started with the flags of `runsheet run`. */
export const WAYS = {
  "runsheet run": (app, flags = [], options = {}) => app.startNode([cliFile, "run", ...flags], options),
  "node --test": (app, flags = [], options = {}) =>
    app.startNode(["--test", "--test-reporter=spec"], {
      ...options,
      env: { RUNSHEET_ARGS: flags.join(" "), ...options.env },
    }),
};

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // In a container nothing may collect an orphan that has ended.
    return !existsSync("/proc/self") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
