import { InvalidInput } from "../../base/errors.ts";
import type { Command } from "../command.ts";

export const load: Command = {
  description: "Run scenarios over and over as a load test",
  run: () => Promise.reject(InvalidInput.of("runsheet load is not available yet")),
};
