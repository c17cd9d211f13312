import { join } from "node:path";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { ReflectionService } from "@grpc/reflection";
import { folderWith } from "../support/project.ts";

export const TOKEN = "tok-41c9e07b55aa";

export const PROTOS = {
  "scenarios/_protos/shop/money.proto": 'syntax = "proto3"; package shop; message Money { sint64 cents = 1; }',
  "scenarios/_protos/shop/orders.proto": `
    syntax = "proto3";
    package shop;
    import "shop/money.proto";
    import "google/protobuf/timestamp.proto";
    enum State { NEW = 0; PAID = 1; }
    message Order {
      uint64 order_id = 1;
      string note = 2;
      State state = 3;
      Money price = 4;
      repeated int32 sizes = 5;
      map<string, int64> stock = 6;
      oneof payment { string card = 7; bool cash = 8; }
      bytes seal = 9;
      google.protobuf.Timestamp at = 10;
    }
    service Orders {
      rpc Echo(Order) returns (Order);
      rpc Sizes(Order) returns (stream Order);
      rpc Count(stream Order) returns (Order);
      rpc Chat(stream Order) returns (stream Order);
    }`,
};

const handlers = {
  Echo(call, done) {
    const { note } = call.request;
    if (note === "hang") return;
    if (note === "gateway") return done({ code: grpc.status.UNAVAILABLE, details: "Connection dropped" });
    const trailers = new grpc.Metadata();
    trailers.set("cost-bin", Buffer.of(1, 2));
    call.sendMetadata(call.metadata);
    if (note in grpc.status) done({ code: grpc.status[note], details: "as asked" });
    else done(null, note === "seen" ? { note: JSON.stringify(call.request) } : call.request, trailers);
  },
  Sizes(call) {
    for (const size of call.request.sizes ?? []) call.write({ order_id: size });
    if (call.request.note) call.emit("error", { code: grpc.status[call.request.note], details: "as asked" });
    else call.end();
  },
  Count(call, done) {
    let count = 0;
    call.on("data", () => count++).on("end", () => done(null, { order_id: count }));
  },
  Chat: (call) => call.on("data", (order) => call.write(order)).on("end", () => call.end()),
};

function requireToken(_method, call) {
  const onReceiveMetadata = (metadata, next) => {
    if (metadata.get("authorization")[0] === `Bearer ${TOKEN}`) next(metadata);
    else call.sendStatus({ code: grpc.status.UNAUTHENTICATED, details: "who are you" });
  };
  return new grpc.ServerInterceptingCall(call, { start: (next) => next({ onReceiveMetadata }) });
}

/** A server of the reference implementation that wants a token, and offers one version of reflection or none. */
export async function startOrders(t, { reflection, certificate }) {
  const includeDirs = [join(folderWith(PROTOS), "scenarios/_protos")];
  const definition = loadSync("shop/orders.proto", { includeDirs, keepCase: true, longs: String, enums: String });
  const server = new grpc.Server({ interceptors: [requireToken] });
  server.addService(definition["shop.Orders"], handlers);
  new ReflectionService(definition).addToServer({
    addService(service, implementation) {
      if (service.ServerReflectionInfo.path.includes(`.${reflection}.`)) server.addService(service, implementation);
    },
  });
  const pair = certificate && { cert_chain: Buffer.from(certificate.cert), private_key: Buffer.from(certificate.key) };
  const credentials = pair ? grpc.ServerCredentials.createSsl(null, [pair]) : grpc.ServerCredentials.createInsecure();
  const port = await new Promise((resolve) =>
    server.bindAsync("127.0.0.1:0", credentials, (_error, bound) => resolve(bound)),
  );
  t.after(() => server.forceShutdown());
  return `127.0.0.1:${port}`;
}
