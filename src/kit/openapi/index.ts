// The entry point `runsheet/kit/openapi`.
export { type Body, decoded, type Exchange, exchangeOf, isJsonType, METHODS, wasAccepted } from "./exchange.ts";
export { SpecNode } from "./node.ts";
export { SchemaOutline } from "./outline.ts";
export { mediaFor, type Operation, type Parameter, type Route, responseKey, Spec } from "./spec.ts";
export { compareText, literalFirst, matcherOf, namesIn, shapeOf, withNames } from "./template.ts";
