import { findProgram } from "../../src/base/programs.ts";
import { skipUnless } from "./programs.ts";

export const chromiumPath = findProgram("chromium", process.env);

/** The reason to skip a test that needs a browser, or false. */
export const withoutChromium = skipUnless(chromiumPath, "Chromium");
