import { randomUUID } from "node:crypto";
import { fieldsOf, textField } from "./fields.ts";
import { Refusal, type Reply, type Request, type Routes } from "./router.ts";
import type { Store, User } from "./store.ts";

export function userRoutes(store: Store): Routes {
  return {
    "POST /auth/register": (request) => register(store, request),
    "POST /auth/login": (request) => logIn(store, request),
    "GET /users/me": (request) => ({ status: 200, json: profile(caller(store, request)) }),
    "DELETE /users/{username}": (request) => deleteUser(store, request),
  };
}

/** Who sent the request: known by a token from logging in, or by a username and password. */
export function caller(store: Store, request: Request): User {
  const [scheme, credentials = ""] = request.authorization.split(" ");
  const user = scheme === "Bearer" ? store.sessions.get(credentials) : undefined;
  if (user && store.users.get(user.username) === user) return user;
  if (scheme !== "Basic") throw new Refusal(401, "log in first");
  const [username = "", ...password] = Buffer.from(credentials, "base64").toString().split(":");
  return userWith(store, username, password.join(":"));
}

function userWith(store: Store, username: string, password: string): User {
  const user = store.users.get(username);
  if (user?.password !== password) throw new Refusal(401, "wrong username or password");
  return user;
}

function register(store: Store, request: Request): Reply {
  const fields = fieldsOf(request);
  const username = textField(fields, "username", 3, 40);
  if (!/^[a-z0-9_]+$/.test(username)) throw new Refusal(400, "username may hold only a-z, 0-9 and _", "username");
  const password = textField(fields, "password", 6, 200);
  if (store.users.has(username)) throw new Refusal(409, "username is taken", "username");
  const user = { id: store.nextId(), username, password, createdAt: new Date().toISOString() };
  store.users.set(username, user);
  return { status: 201, json: profile(user) };
}

function logIn(store: Store, request: Request): Reply {
  const fields = fieldsOf(request);
  const user = userWith(store, textField(fields, "username"), textField(fields, "password"));
  const token = randomUUID();
  store.sessions.set(token, user);
  return { status: 200, json: { token } };
}

function deleteUser(store: Store, request: Request): Reply {
  const user = caller(store, request);
  if (user.username !== request.parameter) throw new Refusal(403, "you can delete only your own account");
  store.users.delete(user.username);
  for (const [id, chat] of store.chats) {
    chat.members.delete(user);
    if (chat.owner === user) store.chats.delete(id);
  }
  return { status: 204 };
}

function profile(user: User): object {
  return { id: user.id, username: user.username, created_at: user.createdAt };
}
