import type { Output } from "../plugin/output.ts";
import { ArtifactStore } from "./artifacts.ts";
import { publish, showVariables } from "./publish.ts";
import { Redactor } from "./secrets/redactor.ts";

export function createOutput(): Output {
  const redactor = new Redactor();
  return {
    secret: (value) => redactor.add(value),
    isSecret: (value) => redactor.knows(value),
    redact: (text) => redactor.redact(text),
    redactData: (data, name) => redactor.redactData(data, name),
    variables: (vars) => showVariables(vars, redactor),
    publish: (result) => publish(result, redactor) as typeof result,
    showSecrets() {
      redactor.isOn = false;
    },
    boundSecrets: () => redactor.bound(),
    artifacts: (root) => new ArtifactStore(root, redactor),
  };
}
