import { InvalidInput } from "../../base/errors.ts";
import type { Command } from "../command.ts";

export const explore: Command = {
  description: "Look for bugs in an API, from its OpenAPI document",
  run: () => Promise.reject(InvalidInput.of("runsheet explore is not available yet")),
};
