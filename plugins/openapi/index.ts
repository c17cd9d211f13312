import { definePlugin } from "runsheet";

export default definePlugin({ name: "openapi" });
