// Loaded into each Node program that is started while coverage is on. Node writes coverage when a program exits, but not
// when a signal ends it.
import { takeCoverage } from "node:v8";

process.prependOnceListener("SIGTERM", () => {
  if (process.listenerCount("SIGTERM") === 0) process.exit(143);
  // The program's own handler may raise the signal again, or hang until it is killed.
  takeCoverage();
});
