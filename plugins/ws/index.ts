import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "ws", description: "WebSocket connections." });
