// The entry point `runsheet/kit/process`: starting a program as `exec` does.
export { type Launched, launch } from "./launch.ts";
export { type CommandArgs, checkCommand, commandFields } from "./schemas.ts";
export { commandThatMayFailUnseen } from "./shell.ts";
