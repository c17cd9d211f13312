context: chat_service
description: The service under test. Starts once for the whole run, unless API_URL names one that is running.
scope: run
steps:
  - given: the chat service
    skip_if: { if: env.API_URL, reason: API_URL names a running service }
    process.start:
      command: [node, --import, tsx, server.ts]
      cwd: ../_service
      ready: { log: 'listening on (?<url>\S+)' }
    as: started
returns:
  url: "{{ env.API_URL or started.match.url }}"
---
context: chat_api
description: Sends the requests of a case to the service. The config uses it at the start of every case.
scope: scenario
steps:
  - use: chat_service
    as: service
  - http.defaults: { base_url: "{{ service.url }}" }
returns: "{{ service }}"
