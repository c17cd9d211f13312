// The entry point `runsheet/kit/process`.
export { launch } from "./launch.ts";
export { type CommandArgs, checkCommand, commandFields } from "./schemas.ts";
