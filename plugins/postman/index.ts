import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "postman", description: "Postman scripts." });
