scenario: the service is up
tags: [smoke]
steps:
  - http.get: /health
    expect: { status: 200, body: { status: ok } }
