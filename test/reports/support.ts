import { project } from "../support/project.ts";

export const HOSTILE = `<img src=x onerror="document.title='broken'"> & ]]> 100%`;

/** A suite with a case of every status. One holds text that markup would misread. */
export function mixedSuite(files = {}) {
  return project({
    "scenarios/_flaky.js": "let calls = 0;\nexport default () => ++calls;",
    "scenarios/shop/a.yaml": `
      scenario: a retried request
      tags: [smoke]
      vars: { colour: green }
      steps:
        - { mock.serve: [{ path: /a, reply: [{ status: 503 }, { json: { tea: oolong } }] }], as: mock }
        - when: tea is asked for
          http.get: { url: "{{ mock.url }}/a", retry: { delay: 1ms } }
          expect: { status: 200 }
      ---
      scenario: ${JSON.stringify(HOSTILE)}
      steps:
        - attach: { name: dot.png, content: "not a picture" }
        - value: "one\\ntwo\\u0001</pre><script>document.title='broken'</script>"
          expect: "one\\nthree"
    `,
    "scenarios/users/b.yaml": `
      scenario: later
      skip: not built yet
      steps: [assert: false]
      ---
      scenario: unsteady
      steps: [{ call: ../_flaky.js, expect: 2 }]
    `,
    "runsheet.config.toml": "[run]\nreruns = 1",
    ...files,
  });
}
