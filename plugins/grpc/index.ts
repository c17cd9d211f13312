import { definePlugin } from "runsheet/kit";

export default definePlugin({ name: "grpc", description: "gRPC calls." });
