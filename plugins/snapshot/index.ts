import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "snapshot", description: "Snapshots of results, in files beside the scenario." });
