import { findProgram } from "../../src/template/globals.ts";

export const chromiumPath = findProgram("chromium", process.env);

/** The reason to skip a test that needs a browser, or false. */
export const withoutChromium = !chromiumPath && "there is no Chromium on PATH";
