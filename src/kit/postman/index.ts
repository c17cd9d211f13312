// The entry point `runsheet/kit/postman`: what the importer and the suites that it writes must agree on.
export { dynamicValue, isDynamicName } from "./dynamic.ts";
export { type PostmanBody, type PostmanField, type PostmanRequest, readRequest } from "./request.ts";
export { schemaAsJudged } from "./schema.ts";
export { placeholder, SCOPES, type Scope, VARIABLE } from "./variables.ts";
