import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "receive", description: "Reads the inboxes that streams fill." });
