import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "boundaries", description: "Params rows from the edges of a model." });
