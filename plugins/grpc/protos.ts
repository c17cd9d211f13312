import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import type protobuf from "protobufjs";
import { displayPath, messageOf, readText, ScenarioMistake } from "runsheet/kit";
import { asList, loadLibrary, packageFile } from "#helpers";
import type { GrpcSettings } from "./arguments.ts";

export type Protobuf = typeof protobuf;

/** All absolute. */
export interface ProtoFiles {
  files: string[];
  folders: string[];
}

interface Places {
  options: GrpcSettings;
  root: string;
  resolvePath(path: string): string;
}

/** Nothing where the server is to be asked. */
export function protoFilesOf(args: GrpcSettings, { options, root, resolvePath }: Places): ProtoFiles | undefined {
  const locate = (key: "proto" | "import_paths"): string[] =>
    args[key] === undefined
      ? asList(options[key]).map((path) => resolve(root, path))
      : asList(args[key]).map((path) => resolvePath(path));
  const files = locate("proto");
  return files.length === 0 ? undefined : { files, folders: locate("import_paths") };
}

function withAncestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...withAncestors(dirname(folder))];
}

function mistake(message: string, hint?: string): ScenarioMistake {
  return new ScenarioMistake(message, { hint, path: ["proto"] });
}

function findImport(name: string, importer: string, folders: readonly string[]): string {
  const places = [...folders, ...withAncestors(dirname(importer))].map((folder) => join(folder, name));
  const found = places.find((place) => existsSync(place));
  if (found) return found;
  throw mistake(`${displayPath(importer)} imports ${name}, which was not found`, 'name its folder in "import_paths"');
}

/** Gives the names that the file imports. */
function parseInto(root: protobuf.Root, file: string, library: Protobuf): string[] {
  if (!existsSync(file))
    throw mistake(`there is no file ${displayPath(file)}`, "a path starts from the file that holds it");
  const { text } = readText(file);
  try {
    const { imports = [], weakImports = [] } = library.parse(text, root, { keepCase: true });
    return [...imports, ...weakImports];
  } catch (error) {
    throw mistake(`${displayPath(file)} cannot be read: ${messageOf(error)}`);
  }
}

export function loadProtos({ files, folders }: ProtoFiles, projectRoot: string): protobuf.Root {
  const library = loadProtobuf(projectRoot);
  const root = new library.Root();
  // Few projects keep copies of Google's own files, which the library ships as data.
  const builtIn = (name: string): protobuf.INamespace | null =>
    name === "google/protobuf/descriptor.proto" ? descriptorTypes(projectRoot) : library.common.get(name);
  const pending = new Set(files);
  // The loop also visits what it adds.
  for (const file of pending) {
    const definitions = builtIn(file);
    if (definitions) root.addJSON(definitions.nested ?? {});
    for (const name of definitions ? [] : parseInto(root, file, library)) {
      pending.add(builtIn(name) ? name : findImport(name, file, folders));
    }
  }
  try {
    root.resolveAll();
    return root;
  } catch (error) {
    throw mistake(
      `the .proto files cannot be used: ${messageOf(error)}`,
      "check its spelling, and that its file is imported",
    );
  }
}

/** The definitions in descriptor.proto, which the library ships as data. */
export function descriptorTypes(projectRoot: string): protobuf.INamespace {
  return requirePeer("protobufjs/google/protobuf/descriptor.json", projectRoot);
}

/** A check cannot wait for `importPeer`. The project is asked first, as there. */
function requirePeer<Library>(name: string, projectRoot: string): Library {
  const paths = [projectRoot, packageFile()];
  return loadLibrary(createRequire(packageFile("package.json")).resolve(name, { paths }));
}

export function loadProtobuf(projectRoot: string): Protobuf {
  return requirePeer("protobufjs", projectRoot);
}
