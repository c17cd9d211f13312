// The entry point `runsheet/kit/openapi`: OpenAPI documents, and the requests and responses that they describe.
export { apiDocumentOf, openApiDocument } from "./document.ts";
export { responseFor } from "./judge.ts";
export { isJsonType, mediaFor } from "./media-types.ts";
export { METHODS } from "./operations.ts";
export { SchemaOutline } from "./outline.ts";
export { readParameter } from "./read-parameter.ts";
export { compareText, decoded, literalFirst, matcherOf, namesIn, shapeOf } from "./template.ts";
export type * from "./types.ts";
export { writeParameter, writeRequest } from "./write.ts";
