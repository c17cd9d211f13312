import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "explore", description: "Explores an API from its OpenAPI document." });
