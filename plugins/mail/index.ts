import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "mail", description: "A loopback mail server." });
