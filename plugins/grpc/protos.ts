import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type protobuf from "protobufjs";
import { displayPath, messageOf, ScenarioMistake } from "runsheet/kit";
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

export function loadProtos({ files, folders }: ProtoFiles, projectRoot: string): protobuf.Root {
  const library = loadProtobuf(projectRoot);
  // Files that declare options import descriptor.proto, which few projects keep a copy of.
  const root = library.Root.fromJSON(descriptorTypes(projectRoot));
  let current = files[0] as string;
  root.resolvePath = (importer, name) => {
    if (name === "google/protobuf/descriptor.proto") return null;
    if (library.common.get(name)) return name;
    const places = isAbsolute(name)
      ? [name]
      : [...folders, ...withAncestors(dirname(importer))].map((each) => join(each, name));
    const found = places.find((place) => existsSync(place));
    if (found) {
      current = found;
      return found;
    }
    if (importer === "") throw new ScenarioMistake(`there is no file ${displayPath(name)}`, { path: ["proto"] });
    throw new ScenarioMistake(`${displayPath(importer)} imports ${name}, which was not found`, {
      hint: 'name the folder that holds it in "import_paths"',
      path: ["proto"],
    });
  };
  try {
    root.loadSync(files, { keepCase: true }).resolveAll();
    return root;
  } catch (error) {
    if (ScenarioMistake.is(error)) throw error;
    const reason = messageOf(error).replace(current, displayPath(current));
    throw new ScenarioMistake(`the .proto files cannot be read: ${reason}`, { path: ["proto"] });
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
