import { spawn } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packageRoot, until } from "../support/project.ts";

/** Drives the real yaml-language-server as an editor would, with a project's settings and no schema store. */
export async function openEditor(t, dir, schemas, firstKey = "scenario") {
  const server = spawn(
    process.execPath,
    [join(packageRoot, "node_modules/yaml-language-server/bin/yaml-language-server"), "--stdio"],
    {
      stdio: ["pipe", "pipe", "ignore"],
      env: { ...process.env, NODE_V8_COVERAGE: "" },
    },
  );
  t.after(() => server.kill());
  const settings = {
    schemas,
    validate: true,
    completion: true,
    hover: true,
    schemaStore: { enable: false },
    kubernetesCRDStore: { enable: false },
  };
  const received = [];
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  let pending = Buffer.alloc(0);
  server.stdout.on("data", (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    for (;;) {
      const head = /^Content-Length: (\d+)\r\n\r\n/.exec(pending.toString("latin1", 0, 50));
      const end = head && head[0].length + Number(head[1]);
      if (!head || pending.length < end) return;
      const message = JSON.parse(pending.subarray(head[0].length, end));
      pending = pending.subarray(end);
      received.push(message);
      if (message.method && "id" in message)
        send({
          id: message.id,
          result: message.params?.items?.map(({ section }) => (section === "yaml" ? settings : {})) ?? null,
        });
    }
  });
  const next = async (fits) => {
    await until(() => received.some(fits), "the language server");
    return received.find(fits);
  };
  let count = 0;
  const ask = async (method, params) => {
    const id = `ask ${++count}`;
    send({ id, method, params });
    return (await next((message) => message.id === id)).result;
  };
  const rootUri = pathToFileURL(dir).href;
  await ask("initialize", {
    processId: null,
    rootUri,
    workspaceFolders: [{ uri: rootUri, name: "a" }],
    capabilities: { workspace: { configuration: true } },
  });
  send({ method: "initialized", params: {} });
  await next(({ method }) => method === "workspace/configuration");

  const open = (text) => {
    const uri = `${rootUri}/scenarios/${++count}.yaml`;
    send({ method: "textDocument/didOpen", params: { textDocument: { uri, languageId: "yaml", version: 1, text } } });
    return uri;
  };
  /** `|` in the text is the cursor. */
  const atCursor = (method, text) => {
    const before = text.slice(0, text.indexOf("|")).split("\n");
    return ask(method, {
      textDocument: { uri: open(text.replace("|", "")) },
      position: { line: before.length - 1, character: before.at(-1).length },
    });
  };
  const completions = async (text) =>
    (await atCursor("textDocument/completion", text))?.items.map(({ label }) => label) ?? [];
  // The settings are applied some time after they are asked for.
  await until(async () => (await completions("|")).includes(firstKey), "the schema to load");
  return {
    completions,
    hover: async (text) => (await atCursor("textDocument/hover", text)).contents.value,
    async problems(text) {
      const uri = open(text);
      const { params } = await next(
        (message) => message.method === "textDocument/publishDiagnostics" && message.params.uri === uri,
      );
      return params.diagnostics.map(({ range, message }) => `${range.start.line + 1} ${message}`);
    },
  };
}
