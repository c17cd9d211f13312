import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import Provider from "oidc-provider";
import { listen } from "../http/support.ts";

export const CLIENT_SECRET = "cs-5b1e90d7a3";

const newKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const [signingKey, otherKey] = [newKey(), newKey()];

/** oidc-provider with its own login pages. `flaws` names what it does wrong. */
export async function startProvider(t, flaws) {
  // It tells the console that those pages are for development only.
  t.mock.method(console, "warn", () => {});
  t.mock.method(console, "info", () => {});
  const server = createServer();
  const url = `http://127.0.0.1:${await listen(t, server)}`;
  const provider = new Provider(url, {
    clients: [
      {
        client_id: "app",
        application_type: "native",
        token_endpoint_auth_method: "none",
        redirect_uris: ["http://127.0.0.1/callback"],
      },
      {
        client_id: "warehouse",
        client_secret: CLIENT_SECRET,
        grant_types: ["client_credentials"],
        redirect_uris: [],
        response_types: [],
      },
    ],
    jwks: { keys: [signingKey] },
    scopes: ["openid", "stock"],
    pkce: { required: () => true },
    features: { clientCredentials: { enabled: true } },
  });
  provider.use(async (context, next) => {
    if (context.path === "/auth" && flaws.has("changes the state")) context.query = { ...context.query, state: "x" };
    await next();
    if (context.path === "/jwks" && flaws.has("publishes another key")) {
      context.body = { keys: [{ ...context.body.keys[0], n: otherKey.n }] };
    }
  });
  server.on("request", provider.callback());
  const scopeOf = async (token) => (await provider.ClientCredentials.find(token))?.scope;
  return { url, scopeOf };
}
