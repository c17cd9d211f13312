import { CheckFailure, type CleanupContext, type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import { credentialsInHeaders, credentialsInText } from "runsheet/kit/http";
import { describe } from "./received.ts";
import { compileRoutes, matcher, type RouteArgs } from "./routes.ts";
import { type MockServer, type Received, startServer } from "./server.ts";

export interface ServeArgs {
  routes: RouteArgs[];
  port?: number;
  strict?: boolean;
}

export interface RequestsArgs {
  url?: string | null;
  port?: number;
  method?: string;
  path?: string;
}

/** By URL, and for the whole run, since a `run` context may start the mock that a case asks about. */
function running(step: StepContext): Promise<Map<string, MockServer>> {
  return step.shared("mock.servers", () => new Map());
}

function latest(step: StepContext): { url?: string } {
  return step.state("latest", () => ({}));
}

function listed(received: readonly Received[]): string {
  return (
    received.map(({ method, url, params }) => `${method} ${url}${params ? "" : " (no route)"}`).join("\n") || "none"
  );
}

function reportUnmatched({ received }: MockServer, strict: boolean, cleanup: CleanupContext): void {
  const unmatched = received.filter(({ params }) => !params);
  const messages = new Set(unmatched.map(({ method, url }) => `the mock had no route for ${method} ${url}`));
  if (strict && messages.size > 0) {
    throw new CheckFailure(
      [...messages].map((message) => ({ message })),
      "MOCK_UNMATCHED",
    );
  }
  for (const message of messages) cleanup.note(message);
}

export async function serve(args: ServeArgs, step: StepContext): Promise<{ url: string; port: number }> {
  const routes = compileRoutes(args.routes, (path) => step.resolvePath(path));
  const servers = await running(step);
  const server = await startServer(routes, args.port ?? 0, ({ url, headers }) =>
    step.secret([credentialsInHeaders(headers), credentialsInText(url)]),
  );
  const { url, port } = server;
  servers.set(url, server);
  latest(step).url = url;
  step.defer(async (cleanup) => {
    servers.delete(url);
    await server.close();
    reportUnmatched(server, args.strict ?? false, cleanup);
  }, "stop the mock");
  step.summary(`listening on ${url}`);
  return { url, port };
}

export async function requests(args: RequestsArgs | undefined, step: StepContext): Promise<Mapping[]> {
  const url = args?.url ?? (args?.port ? `http://127.0.0.1:${args.port}` : latest(step).url);
  const server = url && (await running(step)).get(url.replace(/\/$/, ""));
  if (!server) {
    throw new ScenarioMistake(url === undefined ? "this case has started no mock" : `no mock is running at "${url}"`, {
      hint: "give the url that mock.serve returned",
    });
  }
  const all = [...server.received];
  const fits = matcher(args ?? {});
  const chosen = all.filter(({ method, path }) => fits(method, path));
  const some = chosen.length === all.length ? "" : `${chosen.length} of `;
  step.summary(`${some}${all.length} ${all.length === 1 ? "request" : "requests"}`);
  step.detail("requests to the mock", () => listed(all));
  const described = await Promise.all(chosen.map(describe));
  step.secret(described.map(({ text }) => credentialsInText(text as string)));
  return described;
}
