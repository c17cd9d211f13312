scenario: a guest registers
tags: [auth, smoke]
steps:
  - given: a new user
    fake: NewUser
    as: user
  - when: the guest registers
    http.post: { url: /auth/register, json: "{{ user }}" }
    defer:
      - http.delete: { url: "/users/{{ user.username }}", auth: { basic: "{{ user }}" } }
        expect: { status: 204 }
  - then: the account is created
    expect:
      status: 201
      body: { $model: User, $with: { username: "{{ user.username }}" } }
---
scenario: a username is taken only once
tags: [auth]
steps:
  - given: a registered user
    use: registered_user
    as: user
  - and: a guest who wants the same name
    fake: { model: NewUser, with: { username: "{{ user.username }}" } }
    as: guest
  - when: the guest registers
    http.post: { url: /auth/register, json: "{{ guest }}" }
  - then: the service refuses
    expect: { status: 409, body: { error: username is taken } }
---
scenario: registration refuses {{ problem }}
tags: [auth, validation]
params: ../_data/invalid-users.csv
steps:
  - when: the guest registers
    http.post:
      url: /auth/register
      json: { username: "{{ username }}", password: "{{ password }}" }
  - then: the service names the field
    expect:
      status: 400
      body: { field: "{{ field }}", error: "{{ error }}" }
