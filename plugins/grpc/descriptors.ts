// Builds types from what a server says of itself. The library's own way turns each map into a list of pairs.
import type protobuf from "protobufjs";
import type { Mapping } from "runsheet/kit";
import { descriptorTypes, loadProtobuf } from "./protos.ts";

interface FieldDescriptor {
  name: string;
  number: number;
  label?: string;
  type?: string;
  typeName?: string;
  jsonName?: string;
  oneofIndex?: number;
  options?: { packed?: boolean };
}

interface EnumDescriptor {
  name: string;
  value: { name: string; number?: number }[];
}

interface MessageDescriptor {
  name: string;
  field: FieldDescriptor[];
  nestedType: MessageDescriptor[];
  enumType: EnumDescriptor[];
  oneofDecl: { name: string }[];
  options?: { mapEntry?: boolean };
}

interface MethodDescriptor {
  name: string;
  inputType: string;
  outputType: string;
  clientStreaming?: boolean;
  serverStreaming?: boolean;
}

export interface FileDescriptor {
  name: string;
  package?: string;
  syntax?: string;
  dependency: string[];
  messageType: MessageDescriptor[];
  enumType: EnumDescriptor[];
  service: { name: string; method: MethodDescriptor[] }[];
}

export function descriptorReader(projectRoot: string): (bytes: Uint8Array) => FileDescriptor {
  const root = loadProtobuf(projectRoot).Root.fromJSON(descriptorTypes(projectRoot));
  const type = root.lookupType("google.protobuf.FileDescriptorProto");
  return (bytes) => type.toObject(type.decode(bytes), { enums: String, arrays: true }) as FileDescriptor;
}

function byName<Item extends { name: string }>(items: readonly Item[], convert: (item: Item) => unknown): Mapping {
  return Object.fromEntries(items.map((item) => [item.name, convert(item)]));
}

function typeNameOf({ type = "", typeName }: FieldDescriptor): string {
  return typeName || type.replace("TYPE_", "").toLowerCase();
}

function enumJson({ value }: EnumDescriptor): Mapping {
  return { options: { allow_alias: true }, values: byName(value, ({ number = 0 }) => number) };
}

function fieldJson(field: FieldDescriptor, { nestedType }: MessageDescriptor): Mapping {
  const { number: id, label, typeName, jsonName, options } = field;
  const isRepeated = label === "LABEL_REPEATED";
  const entry = nestedType.find(({ name, options }) => options?.mapEntry && name === typeName?.split(".").at(-1));
  const json = { id, options: { ...(jsonName && { json_name: jsonName }), ...(options?.packed && { packed: true }) } };
  if (!isRepeated || !entry) return { ...json, type: typeNameOf(field), rule: isRepeated ? "repeated" : undefined };
  const [keyType, type] = entry.field.map(typeNameOf);
  return { ...json, keyType, type };
}

function messageJson(message: MessageDescriptor): Mapping {
  const { field, oneofDecl, nestedType, enumType } = message;
  const membersOf = (oneof: { name: string }): string[] =>
    field.filter(({ oneofIndex }) => oneofIndex === oneofDecl.indexOf(oneof)).map(({ name }) => name);
  return {
    fields: byName(field, (each) => fieldJson(each, message)),
    oneofs: byName(oneofDecl, (oneof) => ({ oneof: membersOf(oneof) })),
    nested: {
      ...byName(
        nestedType.filter(({ options }) => !options?.mapEntry),
        messageJson,
      ),
      ...byName(enumType, enumJson),
    },
  };
}

function methodJson({ inputType, outputType, clientStreaming, serverStreaming }: MethodDescriptor): Mapping {
  return {
    requestType: inputType,
    responseType: outputType,
    requestStream: clientStreaming,
    responseStream: serverStreaming,
  };
}

export function rootOf(files: Iterable<FileDescriptor>, projectRoot: string): protobuf.Root {
  const root = new (loadProtobuf(projectRoot).Root)();
  for (const file of files) {
    // Outside proto3, a field that is set to its default must still be sent.
    const edition = file.syntax === "proto3" ? "proto3" : "proto2";
    const definitions = {
      ...byName(file.messageType, (message) => ({ edition, ...messageJson(message) })),
      ...byName(file.enumType, enumJson),
      ...byName(file.service, ({ method }) => ({ methods: byName(method, methodJson) })),
    };
    const namespace = file.package ? root.define(file.package) : root;
    const fresh = Object.entries(definitions).filter(([name]) => !namespace.get(name));
    namespace.addJSON(Object.fromEntries(fresh) as Record<string, protobuf.AnyNestedObject>);
  }
  root.resolveAll();
  return root;
}
