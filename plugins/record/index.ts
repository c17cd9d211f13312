import { definePlugin } from "runsheet/kit";

export default definePlugin({
  name: "record",
  description: "Writes each case's HTTP traffic as HAR, under --record.",
  subscribe(events, plugin) {
    events.on("argParse", ({ addFlag }) =>
      addFlag({ name: "record", description: "Save each case's requests and responses as HAR" }),
    );
    events.on("argParsed", async ({ flags }) => {
      if (flags.record) (await import("./recorder.ts")).startRecording(events, plugin);
    });
  },
});
