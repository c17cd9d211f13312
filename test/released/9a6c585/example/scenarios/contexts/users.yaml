context: registered_user
description: A new account, deleted when the case ends. Gives its username and password.
steps:
  - fake: NewUser
    as: user
  - http.post: { url: /auth/register, json: "{{ user }}" }
    expect: { status: 201 }
    defer:
      - http.delete: { url: "/users/{{ user.username }}", auth: { basic: "{{ user }}" } }
        expect: { status: 204 }
returns: "{{ user }}"
---
context: logged_in_user
description: A new account with a session. Gives its username, and the `auth` to send as that user.
steps:
  - use: registered_user
    as: user
  - http.post: { url: /auth/login, json: "{{ user }}" }
    as: login
    expect: { status: 200 }
returns:
  username: "{{ user.username }}"
  auth: { bearer: "{{ login.body.token | secret }}" }
