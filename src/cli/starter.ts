const SCHEMAS = "./node_modules/runsheet/schema";

const settings = {
  "yaml.schemas": {
    [`${SCHEMAS}/scenario.schema.json`]: [
      "scenarios/**/*.yaml",
      "scenarios/**/*.yml",
      "!scenarios/**/_*/**",
      "!scenarios/**/_*",
    ],
  },
};

/** What `runsheet init` writes, by path. */
export const STARTER_FILES: Readonly<Record<string, string>> = {
  "runsheet.config.toml": `#:schema ${SCHEMAS}/config.schema.json

[run]
timeout = "60s" # for each case
strict = true # every warning fails the run

[plugins.http]
base_url = "{{ env.API_URL | default('http://127.0.0.1:8000') }}"
`,
  "scenarios.test.mjs": `import { register } from "runsheet";

await register();
`,
  "scenarios/first.yaml": `scenario: the service greets {{ name }}
params:
  - { name: Ada }
  - { name: Grace }
steps:
  # To test your own service, remove this step and write the URL below as /greeting.
  - given: a stand-in for the service
    mock.serve:
      routes:
        - { method: GET, path: /greeting, reply: { json: { text: "Hello, {{ name }}" } } }
    as: service
  - when: a greeting is asked for
    http.get:
      url: "{{ service.url }}/greeting"
      query: { name: "{{ name }}" }
  - then: it holds the name
    expect:
      status: 200
      body: { text: { $contains: "{{ name }}" } }
`,
  ".vscode/settings.json": `${JSON.stringify(settings, undefined, 2)}\n`,
  ".taplo.toml": `[[rule]]
include = ["scenarios/**/*.toml"]
exclude = ["scenarios/**/_*/**"]
schema.path = "${SCHEMAS}/scenario.schema.json"
`,
};
