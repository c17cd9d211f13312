import type protobuf from "protobufjs";
import { didYouMean, ScenarioMistake } from "runsheet/kit";
import type { CallArgs } from "./arguments.ts";
import { Encoder } from "./encode.ts";

export interface GrpcMethod {
  /** `package.Service/Method` */
  name: string;
  request: protobuf.Type;
  response: protobuf.Type;
  clientStreams: boolean;
  serverStreams: boolean;
}

export function splitMethod(written: string): { service: string; method: string } {
  const [, service = "", method = ""] = /^\/?(.*)[/.](\w+)$/.exec(written) ?? [];
  return { service, method };
}

function servicesIn(namespace: protobuf.NamespaceBase): protobuf.Service[] {
  return namespace.nestedArray.flatMap((each) => {
    if ("methods" in each) return [each as protobuf.Service];
    return "nestedArray" in each ? servicesIn(each as protobuf.Namespace) : [];
  });
}

/** The full name of the service that was meant. Its package may be left out where that leaves no doubt. */
export function chooseService(written: string, known: readonly string[]): string {
  const fitting = known.includes(written) ? [written] : known.filter((name) => name.endsWith(`.${written}`));
  if (fitting.length === 1) return fitting[0] as string;
  const message = fitting.length > 1 ? `several services are named "${written}"` : `there is no service "${written}"`;
  throw new ScenarioMistake(message, {
    hint: didYouMean(written, fitting.length > 1 ? fitting : known),
    path: ["method"],
  });
}

export function findMethod(root: protobuf.Root, written: string): GrpcMethod {
  const names = splitMethod(written);
  const services = new Map(servicesIn(root).map((each) => [each.fullName.slice(1), each]));
  const serviceName = chooseService(names.service, [...services.keys()]);
  const { methodsArray } = services.get(serviceName) as protobuf.Service;
  const method = methodsArray.find(({ name }) => name === names.method);
  if (!method) {
    throw new ScenarioMistake(`${serviceName} has no method "${names.method}"`, {
      hint: didYouMean(
        names.method,
        methodsArray.map(({ name }) => name),
      ),
      path: ["method"],
    });
  }
  method.resolve();
  return {
    name: `${serviceName}/${method.name}`,
    request: method.resolvedRequestType as protobuf.Type,
    response: method.resolvedResponseType as protobuf.Type,
    clientStreams: Boolean(method.requestStream),
    serverStreams: Boolean(method.responseStream),
  };
}

/** The messages that a step sends first. `isUnknown` marks the values that cannot be judged yet. */
export function requestsOf(args: CallArgs, method: GrpcMethod, isUnknown?: (value: unknown) => boolean): Buffer[] {
  const encoder = new Encoder(isUnknown);
  const key = "messages" in args ? "messages" : "message";
  const given = args[key];
  if (!method.clientStreams) {
    if (key === "message") return [encoder.encode(method.request, given === undefined ? {} : given, [key])];
    throw new ScenarioMistake(`${method.name} takes one message`, {
      hint: 'give it as "message"',
      path: [key],
      target: "key",
    });
  }
  if (given === undefined) return [];
  if (!Array.isArray(given)) return [encoder.encode(method.request, given, [key])];
  return given.map((each, index) => encoder.encode(method.request, each, [key, index]));
}
