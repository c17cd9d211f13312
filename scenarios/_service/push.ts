import { enter, messageJson, postMessage } from "./chats.ts";
import { Refusal, type Reply, type Request, type Routes } from "./router.ts";
import type { Follower, Store } from "./store.ts";

const CHAT_IS_GONE = 4404;

export function pushRoutes(store: Store): Routes {
  return {
    "GET /chats/{id}/events": (request) => followByEvents(store, request),
    "GET /chats/{id}/socket": (request) => followBySocket(store, request),
  };
}

/** Each new message is a `message` event. */
function followByEvents(store: Store, request: Request): Reply {
  const { user, chat } = enter(store, request);
  return {
    status: 200,
    events(response) {
      const follower: Follower = {
        user,
        tell: (message) =>
          response.write(`event: message\nid: ${message.id}\ndata: ${JSON.stringify(messageJson(message))}\n\n`),
        end() {
          chat.followers.delete(follower);
          response.end();
        },
      };
      chat.followers.add(follower);
      response.on("close", () => chat.followers.delete(follower));
    },
  };
}

/** Sends `{type: "message", ...}` for each new message. `{text}` posts one, and a bad one gets `{type: "error"}`. */
function followBySocket(store: Store, request: Request): Reply {
  const { user, chat } = enter(store, request);
  return {
    // What a request that asks for no upgrade is told.
    status: 426,
    json: { error: "connect with a WebSocket" },
    socket(socket) {
      const follower: Follower = {
        user,
        tell: (message) => socket.send(JSON.stringify({ type: "message", ...messageJson(message) })),
        end: () => socket.close(CHAT_IS_GONE, "the chat is gone"),
      };
      chat.followers.add(follower);
      socket.on("close", () => chat.followers.delete(follower));
      socket.on("error", () => socket.terminate());
      socket.on("message", (data) => {
        try {
          postMessage(store, { ...request, body: String(data) });
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          socket.send(JSON.stringify({ type: "error", error: error.message, field: error.field }));
        }
      });
    },
  };
}
