import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "import", description: "Imports Postman collections, OpenAPI, HAR and curl." });
