import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "redis", description: "Redis commands and subscriptions." });
