// The entry point `runsheet/kit/http`.

export { type Body, encodeBody, type Part } from "./body.ts";
export { BodyBuffer } from "./body-buffer.ts";
export { checkRequest, checkSettings } from "./check.ts";
export { Cookies } from "./cookies.ts";
export {
  CREDENTIAL_HEADER,
  cookiePairs,
  hideHeaders,
  hideUrlPassword,
  masked,
  percentDecoded,
  userinfoHeader,
} from "./credentials.ts";
export { decodeText, decompress, isBinary, parseBody } from "./decode.ts";
export { draftRequest } from "./draft.ts";
export { Fault, type FaultCode, faultOf, httpError, timedOut, tlsFault, tooLarge } from "./errors.ts";
export { type HarEntry, type HarPair, type HarParam, RECORDING_VERSION } from "./har.ts";
export { harEntry } from "./har-entry.ts";
export { multipartParams } from "./har-multipart.ts";
export {
  flatHeaders,
  headerList,
  headerMapping,
  headerValue,
  headerValues,
  readHeaders,
  withoutHeaders,
} from "./headers.ts";
export { type PreparedRequest, prepareRequest } from "./prepare.ts";
export { parseProxy, proxyFor, readProxyVariables } from "./proxy.ts";
export {
  anyMethodSchema,
  bodyFields,
  content,
  fields,
  graphqlSchema,
  method,
  requestFields,
  requestSchema,
  settingsSchema,
  TYPED_FIELDS,
} from "./schemas.ts";
export { BUILT_IN, isPem, type Settings, setDefaults, settingsFor } from "./settings.ts";
export { tlsOptions } from "./tls.ts";
export type { Fields, GraphqlArgs, Hop, HttpStep, RequestArgs, RetryArgs, SettingsArgs } from "./types.ts";
export { encodeLiteral, fillUrl, parseUrl, splitUrl, underBase, withQuery } from "./url.ts";
