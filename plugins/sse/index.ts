import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "sse", description: "Server-sent events." });
