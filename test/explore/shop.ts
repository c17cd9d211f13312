// The service of shop.yaml. It shares no code with the explorer, and is correct but for the bugs that it is told to have.
import { randomUUID } from "node:crypto";

/** Each bug, and the line that reports it. */
export const BUGS = {
  nonAscii: /\[server-error\] POST \/authors answers 500, depending on body\.name$/,
  brokenJson: /\[server-error\] POST \/checkout answers 500, depending on body$/,
  missingField: /\[server-error\] POST \/books answers 500, depending on body\.price$/,
  overflow: /\[server-error\] POST \/books answers 500, depending on body\.stock$/,
  upperBound: /\[server-error\] GET \/books answers 500, depending on query\.limit$/,
  twoFields: /\[server-error\] GET \/books answers 500, depending on query\.(sort|reverse) and query\.(sort|reverse)$/,
  zeroInHeader: /\[server-error\] GET \/stats answers 500, depending on header.*X-Days/,
  example: /\[server-error\] POST \/checkout answers 500, depending on body\.coupon$/,
  badId: /\[server-error\] GET \/authors\/\{authorId\} answers 500, depending on path\.authorId$/,
  deleteAfterChange: /\[server-error\] DELETE \/books\/\{bookId\} answers 500$/,
  dropped: /\[no-response\] GET \/books gives no response.*depending on query\.q$/,
  offByOne: /\[invalid-accepted\] POST \/books accepts .*title/,
  negative: /\[invalid-accepted\] PATCH \/books\/\{bookId\} accepts .*price/,
  anyEnum: /\[invalid-accepted\] POST \/books accepts .*binding/,
  repeats: /\[invalid-accepted\] POST \/books accepts .*tags/,
  unknownKey: /\[invalid-accepted\] POST \/authors accepts .*unexpected/,
  anyDate: /\[invalid-accepted\] POST \/authors accepts .*born/,
  fraction: /\[invalid-accepted\] POST \/books\/\{bookId\}\/reviews accepts .*stars/,
  wrongType: /\[contract\] GET \/stats breaks the contract.*books/,
  leak: /\[contract\] GET \/authors\/\{authorId\} breaks the contract.*pin/,
  lostHeader: /\[contract\] GET \/books breaks the contract.*X-Total/i,
  wrongMedia: /\[contract\] GET \/orders\/\{number\} breaks the contract.*text\/html/,
  oddStatus: /\[undocumented-status\] DELETE \/orders\/\{number\} breaks the contract.*400/,
  open: /\[missing-auth\] DELETE \/authors\/\{authorId\} answers without credentials/,
  lostWrite: /\[created-unreadable\] GET \/books\/\{bookId\}\/reviews\/\{reviewId\} answers 404/,
  ghost: /\[deleted-readable\] GET \/authors\/\{authorId\} still gives what was deleted/,
};

export const TOKEN = "shop-token-4f9a1c77";

const refuse = (status, error) => {
  throw Object.assign(new Error(error), { status });
};
const text = (least, most) => (value) =>
  typeof value === "string" && [...value].length >= least && [...value].length <= most;
const like = (pattern) => (value) => typeof value === "string" && pattern.test(value);
const between = (least, most) => (value) => typeof value === "number" && value >= least && value <= most;
const whole = (least, most) => (value) => Number.isInteger(value) && between(least, most)(value);
const digits = (least, most) => (value) => /^-?\d+$/.test(value) && between(least, most)(Number(value));
const among = (values) => (value) => values.includes(value);
const isDate = (value) => like(/^\d{4}-\d\d-\d\d$/)(value) && new Date(value).toJSON()?.startsWith(value);
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

function checked(fields, required, rules) {
  if (!isObject(fields)) refuse(400, "not an object");
  for (const name of required) if (fields[name] === undefined) refuse(400, `${name} is required`);
  for (const [name, holds] of Object.entries(rules))
    if (fields[name] !== undefined && !holds(fields[name])) refuse(400, `${name} is wrong`);
  return fields;
}

/** `bugs` is a set of names, which may change while the service runs. */
export function shop(bugs) {
  const [authors, books, orders, ghosts] = [new Map(), new Map(), new Map(), new Map()];
  let lastId = 0;
  const crash = (bug, condition) => bugs.has(bug) && condition && refuse(500, "internal error");
  const unless = (bug, rule) => (bugs.has(bug) ? () => true : rule);
  const find = (things, id) => things.get(id) ?? refuse(404, "not found");
  const remove = (things, id) => [find(things, id) && things.delete(id) && 204];
  const shown = ({ id, title, price }) => ({ id, title, price });
  const json = (body) => {
    try {
      return JSON.parse(body);
    } catch {
      return refuse(400, "not JSON");
    }
  };
  const routes = {
    "POST /authors"({ body }) {
      const rules = {
        name: text(1, 40),
        email: like(/^[\w.+-]+@[a-z\d]+([.-][a-z\d]+)*\.[a-z]+$/i),
        site: like(/^https?:\/\/[\w./-]+$/),
        born: bugs.has("anyDate") ? text(0, 99) : isDate,
        pin: like(/^\d{4}$/),
      };
      const author = checked(json(body), ["name", "email"], rules);
      if (!bugs.has("unknownKey") && Object.keys(author).some((key) => !Object.hasOwn(rules, key)))
        refuse(400, "unknown key");
      crash("nonAscii", /\p{Emoji_Presentation}/u.test(author.name));
      if ([...authors.values()].some(({ email }) => email === author.email)) refuse(409, "email is taken");
      authors.set(String(++lastId), author);
      return [201, { id: lastId, name: author.name }];
    },
    "GET /authors/*"({ ids: [id] }) {
      crash("badId", Number.isNaN(Number(id)));
      const { name, pin } = (bugs.has("ghost") && ghosts.get(id)) || find(authors, id);
      return [200, { id: Number(id), name, ...(bugs.has("leak") && { pin }) }];
    },
    "DELETE /authors/*"({ ids: [id] }) {
      ghosts.set(id, authors.get(id));
      return remove(authors, id);
    },
    "GET /books"({ query, request }) {
      const rules = { limit: digits(1, 50), q: text(0, 30), sort: among(["title", "price"]) };
      const { limit = 10, q = "", sort, reverse } = checked(query, [], { ...rules, reverse: among(["true", "false"]) });
      crash("upperBound", limit === "50");
      crash("twoFields", sort === "price" && reverse === "true");
      if (bugs.has("dropped") && q.includes("\0")) request.socket.destroy();
      const found = [...books.values()].filter(({ title }) => title.includes(q));
      return [
        200,
        found.slice(0, limit).map(shown),
        bugs.has("lostHeader") && limit === "1" ? {} : { "x-total": found.length },
      ];
    },
    "POST /books"({ body }) {
      const isRepeated = (tags) => !bugs.has("repeats") && new Set(tags).size < tags.length;
      const book = checked(json(body), ["title", "authorId"], {
        title: text(1, bugs.has("offByOne") ? 81 : 80),
        price: between(0, 1000),
        authorId: (id) => Number.isInteger(id) && authors.has(String(id)),
        binding: unless("anyEnum", among(["paper", "cloth", "ebook"])),
        tags: (tags) => Array.isArray(tags) && tags.length <= 3 && tags.every(text(0, 10)) && !isRepeated(tags),
        stock: whole(0, Infinity),
      });
      crash("missingField", book.price === undefined);
      checked(book, ["price"], {});
      crash("overflow", book.stock >= 2 ** 31);
      const id = randomUUID();
      books.set(id, { ...book, id, reviews: new Map(), isChanged: false });
      return [201, shown(books.get(id))];
    },
    "GET /books/*": ({ ids: [id] }) => [200, shown(find(books, id))],
    "PATCH /books/*"({ ids: [id], body }) {
      const book = find(books, id);
      const rules = { title: text(1, 80), price: between(bugs.has("negative") ? -Infinity : 0, 1000) };
      const { title = book.title, price = book.price } = checked(json(body), [], rules);
      return [200, shown(Object.assign(book, { title, price, isChanged: true }))];
    },
    "DELETE /books/*"({ ids: [id] }) {
      const { isChanged } = find(books, id);
      books.delete(id);
      crash("deleteAfterChange", isChanged);
      return [204];
    },
    "POST /books/*/reviews"({ ids: [id], body }) {
      const { reviews } = find(books, id);
      const stars = bugs.has("fraction") ? (value) => between(1, 5)(Number(value)) : digits(1, 5);
      const review = checked(Object.fromEntries(new URLSearchParams(body)), ["stars"], { stars, text: text(0, 200) });
      lastId++;
      if (!bugs.has("lostWrite") || review.stars !== "5") reviews.set(`r${lastId}`, review);
      return [201, undefined, { location: `/v1/books/${id}/reviews/r${lastId}` }];
    },
    "GET /books/*/reviews/*": ({ ids }) => [
      200,
      { stars: Math.trunc(find(find(books, ids[0]).reviews, ids[1]).stars) },
    ],
    "DELETE /books/*/reviews/*": ({ ids }) => remove(find(books, ids[0]).reviews, ids[1]),
    "POST /checkout"({ body }) {
      crash("brokenJson", body === "{");
      const { payment, coupon } = checked(json(body), ["payment"], { coupon: text(0, Infinity) });
      const { kind } = checked(payment, ["kind"], { kind: among(["card", "invoice"]) });
      if (kind === "card") checked(payment, ["digits"], { digits: like(/^\d{16}$/) });
      else checked(payment, ["days"], { days: whole(0, 90) });
      crash("example", coupon === "WELCOME10");
      orders.set(`o-${++lastId}`, { kind });
      return [201, { receipt: `o-${lastId}` }];
    },
    "GET /orders/*"({ ids: [id] }) {
      const order = find(orders, id);
      return [200, order, bugs.has("wrongMedia") && order.kind === "invoice" ? { "content-type": "text/html" } : {}];
    },
    "DELETE /orders/*": ({ ids: [id] }) =>
      bugs.has("oddStatus") && !orders.has(id) ? refuse(400, "no such order") : remove(orders, id),
    "GET /stats"({ request }) {
      checked(request.headers, [], { "x-days": digits(0, 365) });
      crash("zeroInHeader", request.headers["x-days"] === "0");
      return [200, { books: bugs.has("wrongType") ? String(books.size) : books.size }];
    },
  };

  const answer = (request, body) => {
    const url = new URL(request.url, "http://127.0.0.1");
    const segments = url.pathname.replace(/^\/v1\//, "").split("/");
    const route = `${request.method} /${segments.map((each, at) => (at % 2 ? "*" : each)).join("/")}`;
    const isOpen = /^GET \/books(\/\*)?$/.test(route) || (bugs.has("open") && route === "DELETE /authors/*");
    if (!isOpen && request.headers.authorization !== `Bearer ${TOKEN}`) refuse(401, "log in first");
    const ids = segments.filter((_each, at) => at % 2);
    return (routes[route] ?? refuse(404, "no route"))({
      request,
      body,
      ids,
      query: Object.fromEntries(url.searchParams),
    });
  };

  function answerOrRefusal(request, body) {
    try {
      return answer(request, body);
    } catch (error) {
      return [error.status ?? 500, { error: error.message }];
    }
  }

  function handle(request, response, body) {
    const [status, data, headers] = answerOrRefusal(request, String(body));
    response.writeHead(status, { ...(data && { "content-type": "application/json" }), ...headers });
    response.end(JSON.stringify(data));
  }
  return { handle, size: () => authors.size + books.size + orders.size };
}
