// The entry point `runsheet/kit/net`: for plugins that speak to a server in a protocol other than HTTP.

export { Handshake } from "./handshake.ts";
export { Remote, type TimeLimit, timeLimit, timeoutField } from "./remote.ts";
export { checkServerUrl, type ServerArgs, type ServerSettings, serverSettings } from "./settings.ts";
export { readTls, type TlsArgs, type TlsFiles, tlsFields } from "./tls.ts";
