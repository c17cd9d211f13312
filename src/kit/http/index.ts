// The entry point `runsheet/kit/http`, which docs/http-kit.md describes.

export {
  credentialsInData,
  credentialsInHeaders,
  credentialsInText,
  isCredentialHeader,
  isCredentialName,
  isCredentialQuery,
} from "../../base/credentials.ts";
export { type Body, boundaryOf, encodeBody, type Part } from "./body.ts";
export { BodyBuffer } from "./body-buffer.ts";
export { decodeText } from "./charset.ts";
export { authProblems, checkCharset, checkRequest, checkSettings, jsonInText, schemeProblem } from "./check.ts";
export { type ContentDecoder, contentDecoders, decompress, hasUnknownEncoding } from "./content-encoding.ts";
export { isBinary, isJsonLines, parseBody } from "./decode.ts";
export { type HarEntry, type HarPair, type HarParam, RECORDING_VERSION } from "./har.ts";
export { harEntry } from "./har-entry.ts";
export { multipartParams } from "./har-multipart.ts";
export {
  checkHeaderText,
  cookiePairs,
  flatHeaders,
  headerList,
  headerMapping,
  headerValue,
  headerValues,
  pairsOf,
  readHeaders,
  TOKEN,
  withoutHeaders,
} from "./headers.ts";
export { offerRequests, type PreparedRequest, prepareRequest, type StoredCookie } from "./prepare.ts";
export { bodyFields, content, fields, method, requestFields, TYPED_FIELDS } from "./schemas.ts";
export { isPem, tlsOptions } from "./tls.ts";
export type { BodyArgs, ConnectionArgs, Fields, RequestArgs, TlsArgs } from "./types.ts";
export { encodeFields, encodeLiteral, fillUrl, underBase } from "./url.ts";
