// The service that the cookbook is run against. It refuses wrong input, and `flaws` names what it does wrong.
import { createHash, createHmac, randomUUID } from "node:crypto";
import { DOMParser, onWarningStopParsing } from "@xmldom/xmldom";
import { sendJson, serve } from "../support/server.ts";

export const PASSWORD = "correct-horse-9";
export const WEBHOOK_SECRET = "wh-c41f07e2d9";
const SOAP = "http://schemas.xmlsoap.org/soap/envelope/";

const bearerOf = (headers) => headers.authorization?.match(/^Bearer (.+)/)?.[1] ?? "";
const signatureOf = (body) => `sha256=${createHmac("sha256", WEBHOOK_SECRET).update(body).digest("hex")}`;
const escaped = (text) => text.replace(/[&<"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function accounts(flaws, provider) {
  const token = randomUUID();
  return {
    "POST /login": ({ body }) => {
      const { username, password } = JSON.parse(body);
      return username === "ada" && password === PASSWORD ? { json: { token } } : { status: 401 };
    },
    "GET /account": ({ headers }) => {
      if (bearerOf(headers) !== token && !flaws.has("lets a guest in")) return { status: 401 };
      return { json: { username: flaws.has("shows another account") ? "grace" : "ada" } };
    },
    "GET /stock": async ({ headers }) => {
      const scope = await provider.scopeOf(bearerOf(headers));
      return scope === "stock" && !flaws.has("refuses a good token") ? { json: { left: 4 } } : { status: 403 };
    },
  };
}

function comments(flaws) {
  const sessions = new Map();
  return {
    "GET /comments": ({ headers }) => {
      const cookie = sessions.has(headers.cookie) ? headers.cookie : `session=${randomUUID()}`;
      // The token has signs that the page must escape, and the form must encode.
      const session = sessions.get(cookie) ?? { token: `${randomUUID()}&"+=`, comments: [] };
      sessions.set(cookie, session);
      const list = session.comments.map((text) => `<p class="comment">${escaped(text)}</p>`).join("");
      return {
        headers: { "Content-Type": "text/html", "Set-Cookie": cookie },
        body: `<!doctype html>${list}<form method="post"><input name="csrf" value="${escaped(session.token)}"></form>`,
      };
    },
    "POST /comments": ({ headers, body }) => {
      const [session, form] = [sessions.get(headers.cookie), new URLSearchParams(body.toString())];
      if (!session) return { status: 403 };
      const isForged = form.get("csrf") !== session.token;
      if (!isForged || flaws.has("keeps a comment that it refuses")) session.comments.push(form.get("text"));
      if (isForged && !flaws.has("ignores the token")) return { status: 403 };
      return { status: 303, headers: { Location: "/comments" } };
    },
  };
}

function pages(flaws) {
  const itemsOf = (page) => [1, 2, 3, 4, 5].slice(page * 2 - 2, page * 2).map((id) => ({ id }));
  return {
    "GET /orders": ({ url }) => {
      const page = Number(url.searchParams.get("page") ?? 1);
      if (page === 3 && flaws.has("fails on the last page")) return { status: 500 };
      const afterLast = flaws.has("links in a circle") ? "/orders" : null;
      return { json: { items: itemsOf(page), next: page < 3 ? `/orders?page=${page + 1}&size=2` : afterLast } };
    },
    "GET /products": ({ url }) => {
      const page = Number(url.searchParams.get("page") ?? 1);
      const link = (number, relation) => `<${url.origin}/products?page=${number}&size=2>; rel="${relation}"`;
      const last = flaws.has("stops a page early") ? 2 : 3;
      return {
        headers: { "X-Total-Count": 5, Link: [link(1, "first"), ...(page < last ? [link(page + 1, "next")] : [])] },
        json: itemsOf(page === 2 && flaws.has("repeats a page") ? 1 : page),
      };
    },
  };
}

function jobs(flaws) {
  let polls = 0;
  return {
    "POST /exports": () => ({ status: 202, headers: { Location: "/exports/1" } }),
    "GET /exports/1": () => {
      polls += 1;
      if (polls < 3 || flaws.has("never finishes")) return { json: { state: "running" } };
      return { json: { state: "done", finished_at: flaws.has("gives an old export") ? new Date(0) : new Date() } };
    },
  };
}

function webhooks(flaws) {
  const deliver = (url) => {
    const body = '{ "type":  "subscribed" }';
    const signed = flaws.has("signs other bytes") ? JSON.stringify(JSON.parse(body)) : body;
    const headers = { "Content-Type": "application/json", "X-Signature": signatureOf(signed) };
    // A delivery that is lost fails the recipe.
    fetch(url, { method: "POST", headers, body }).catch(() => {});
  };
  return {
    "POST /webhooks": ({ headers, body }) => {
      const isSigned = headers["x-signature"] === signatureOf(body) || flaws.has("ignores the signature");
      if (!isSigned) return { status: 401 };
      return { status: JSON.parse(body).type === "order.paid" ? 204 : 400 };
    },
    "POST /subscriptions": ({ body }) => {
      if (!flaws.has("delivers nothing")) setTimeout(deliver, 150, JSON.parse(body).url);
      return { status: 201 };
    },
  };
}

function files(flaws) {
  let stored = Buffer.alloc(0);
  const damaged = (bytes) => Buffer.from(bytes.toString(), "latin1");
  return {
    "POST /files": async ({ headers, body }) => {
      const form = await new Response(body, { headers: { "Content-Type": headers["content-type"] } }).formData();
      const file = form.get("upload");
      stored = Buffer.from(await file.arrayBuffer());
      if (flaws.has("damages an upload")) stored = damaged(stored);
      const sha256 = createHash("sha256").update(stored).digest("hex");
      return { status: 201, headers: { Location: "/files/1" }, json: { name: file.name, sha256 } };
    },
    "GET /files/1": () => ({ body: flaws.has("damages a download") ? damaged(stored) : stored }),
  };
}

function productAskedFor(xml) {
  try {
    const document = new DOMParser({ onError: onWarningStopParsing }).parseFromString(xml, "text/xml");
    // The parser lets a bare ampersand pass, which XML does not.
    if (/&(?!#?\w+;)/.test(xml)) return undefined;
    return document.getElementsByTagNameNS(SOAP, "Body")[0].getElementsByTagNameNS("urn:shop", "Product")[0]
      .textContent;
  } catch {
    return undefined;
  }
}

function soap(flaws) {
  const envelope = (status, content) => ({
    status,
    headers: { "Content-Type": "text/xml" },
    body: `<?xml version="1.0"?><e:Envelope xmlns:e="${SOAP}"><e:Body>${content}</e:Body></e:Envelope>`,
  });
  const refusal = (text) =>
    envelope(500, `<e:Fault><faultcode>e:Client</faultcode><faultstring>${text}</faultstring></e:Fault>`);
  return {
    "POST /soap": ({ headers, body }) => {
      if (!headers["content-type"]?.startsWith("text/xml")) return { status: 415 };
      if (headers.soapaction !== '"urn:shop#GetPrice"') return refusal("No such action");
      const product = productAskedFor(body.toString());
      if (product === undefined) return refusal("Not a request");
      if (product !== "Salt & pepper") return refusal("No such product");
      const namespace = flaws.has("answers in another namespace") ? "urn:other" : "urn:shop";
      const price = flaws.has("gives a wrong price") ? "42.0" : "4.20";
      return envelope(200, `<GetPriceResponse xmlns="${namespace}"><Price>${price}</Price></GetPriceResponse>`);
    },
  };
}

export function startShop(t, flaws, provider) {
  const parts = [accounts, comments, pages, jobs, webhooks, files, soap];
  const routes = Object.assign({}, ...parts.map((part) => part(flaws, provider)));
  return serve(t, async ({ method, url: path, headers }, response, body) => {
    const url = new URL(path, `http://${headers.host}`);
    const route = routes[`${method} ${url.pathname}`] ?? (() => ({ status: 404 }));
    const reply = await Promise.resolve({ url, headers, body })
      .then(route)
      .catch(() => ({ status: 400 }));
    for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
    if (reply.json) sendJson(response, reply.json, reply.status);
    else response.writeHead(reply.status ?? 200).end(reply.body);
  });
}
