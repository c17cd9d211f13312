export { compilePattern } from "../base/pattern.ts";
