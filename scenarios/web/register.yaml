scenario: a guest registers in the browser
tags: [web, auth]
skip_if: &no_browser
  if: not (which('chromium') or which('chromium-browser') or which('google-chrome'))
  reason: there is no Chromium on PATH
steps:
  - within: web.page
    name: on the front page
    with: { base: "{{ service.url }}" }
    steps:
      - go to "/"
