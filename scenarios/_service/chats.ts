import { fieldsOf, textField } from "./fields.ts";
import { Refusal, type Reply, type Request, type Routes } from "./router.ts";
import { type Chat, type Message, removeChat, type Store, type User } from "./store.ts";
import { caller } from "./users.ts";

export function chatRoutes(store: Store): Routes {
  return {
    "POST /chats": (request) => createChat(store, request),
    "GET /chats/{id}": (request) => ({ status: 200, json: chatJson(enter(store, request).chat) }),
    "DELETE /chats/{id}": (request) => deleteChat(store, request),
    "POST /chats/{id}/messages": (request) => postMessage(store, request),
    "GET /chats/{id}/messages": (request) => readMessages(store, request),
  };
}

/** The chat in the path, if the caller is one of its members. */
export function enter(store: Store, request: Request): { user: User; chat: Chat } {
  const user = caller(store, request);
  const chat = store.chats.get(request.parameter);
  if (!chat) throw new Refusal(404, "no such chat");
  if (!chat.members.has(user)) throw new Refusal(403, "you are not a member of this chat");
  return { user, chat };
}

function createChat(store: Store, request: Request): Reply {
  const owner = caller(store, request);
  const fields = fieldsOf(request);
  const title = textField(fields, "title", 1, 80);
  const members = new Set([owner, ...invited(store, fields.members)]);
  const createdAt = new Date().toISOString();
  const chat: Chat = { id: store.nextId(), title, owner, members, messages: [], followers: new Set(), createdAt };
  store.chats.set(String(chat.id), chat);
  return { status: 201, json: chatJson(chat) };
}

function invited(store: Store, usernames: unknown = []): User[] {
  if (!Array.isArray(usernames)) throw new Refusal(400, "members must be a list of usernames", "members");
  return usernames.map((username) => {
    const user = store.users.get(username);
    if (!user) throw new Refusal(400, `there is no user ${JSON.stringify(username)}`, "members");
    return user;
  });
}

function deleteChat(store: Store, request: Request): Reply {
  const { user, chat } = enter(store, request);
  if (chat.owner !== user) throw new Refusal(403, "only the owner can delete a chat");
  removeChat(store, chat);
  return { status: 204 };
}

export function postMessage(store: Store, request: Request): Reply {
  const { user, chat } = enter(store, request);
  const text = textField(fieldsOf(request), "text", 1, 500);
  const message = { id: store.nextId(), author: user.username, text, sentAt: new Date().toISOString() };
  chat.messages.push(message);
  for (const follower of chat.followers) follower.tell(message);
  return { status: 201, json: messageJson(message) };
}

/** The latest `limit` messages, oldest first. */
function readMessages(store: Store, request: Request): Reply {
  const { messages } = enter(store, request).chat;
  const limit = Number(request.query.get("limit") ?? 50);
  if (!Number.isInteger(limit) || limit < 1 || limit > 100) {
    throw new Refusal(400, "limit must be a whole number from 1 to 100", "limit");
  }
  return { status: 200, json: { total: messages.length, messages: messages.slice(-limit).map(messageJson) } };
}

function chatJson({ id, title, owner, members, createdAt }: Chat): object {
  const usernames = [...members].map((member) => member.username);
  return { id, title, owner: owner.username, members: usernames, created_at: createdAt };
}

export function messageJson({ id, author, text, sentAt }: Message): object {
  return { id, author, text, sent_at: sentAt };
}
