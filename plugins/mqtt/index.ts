import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "mqtt", description: "MQTT messages." });
