// The entry point `runsheet/kit/edges`: values on either side of each rule of a model.
export { type Edge, type EdgeOptions, edgesOf } from "./walk.ts";
