scenario: a guest registers in the browser
tags: [web, auth]
skip_if:
  if: not (which('chromium') or which('chromium-browser') or which('google-chrome'))
  reason: there is no Chromium on PATH
vars:
  username: web_{{ uuid() | replace('-', '') }}
steps:
  - within: web.page
    name: on the front page
    with: { base: "{{ chat_api.url }}" }
    steps:
      - go to "/"
      - do: within the form "Registration"
        steps:
          - fill "Username" with "{{ username }}"
          - fill "Password" with "a long password"
          - click "Register"
      - see "Welcome, {{ username }}!"
      - see no form
    defer:
      - http.delete:
          url: /users/{{ username }}
          auth: { basic: { username: "{{ username }}", password: a long password } }
        expect: { status: 204 }
  - within: rest.api
    name: through the API
    steps:
      - do: POST "/auth/login"
        with: { json: { username: "{{ username }}", password: a long password } }
        steps:
          - expect status 200
---
scenario: the page says why a username is refused
tags: [web, validation]
skip_if:
  if: not (which('chromium') or which('chromium-browser') or which('google-chrome'))
  reason: there is no Chromium on PATH
steps:
  - within: web.page
    with: { base: "{{ chat_api.url }}" }
    steps:
      - go to "/"
      - fill "Username" with "al"
      - fill "Password" with "a long password"
      - press "Enter"
      - see an alert "username must have 3 to 40 characters"
