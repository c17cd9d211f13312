import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "sql", description: "SQL queries." });
