scenario: a wrong password does not log in
tags: [auth]
steps:
  - given: a registered user
    use: registered_user
    as: user
  - when: someone guesses the password
    http.post:
      url: /auth/login
      json: { username: "{{ user.username }}", password: a-wrong-guess }
  - then: there is no token
    expect:
      status: 401
      body: { error: wrong username or password, token: { $exists: false } }
---
scenario: "{{ path }} is closed to {{ visitor.name }}"
tags: [auth]
matrix:
  path: [/users/me, /chats/1, /chats/1/messages]
  visitor:
    - { name: a guest, headers: {} }
    - { name: a made-up token, headers: { Authorization: Bearer not-a-real-token } }
steps:
  - http.get: { url: "{{ path }}", headers: "{{ visitor.headers }}" }
    expect: { status: 401, body: { error: log in first } }
---
scenario: a user cannot delete another's account
tags: [auth, permissions]
steps:
  - given: a registered user
    use: registered_user
    as: user
  - and: a stranger
    use: logged_in_user
    as: stranger
  - when: the stranger deletes the account
    http.delete: { url: "/users/{{ user.username }}", auth: "{{ stranger.auth }}" }
  - then: the service refuses
    expect: { status: 403 }
