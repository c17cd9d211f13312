scenario: a user starts a chat with a friend
tags: [chats, smoke]
steps:
  - given: a user
    use: logged_in_user
    as: owner
  - and: a friend
    use: logged_in_user
    as: friend
  - when: the user creates a chat
    http.post:
      url: /chats
      auth: "{{ owner.auth }}"
      json: { title: Weekend plans, members: ["{{ friend.username }}"] }
    as: created
    defer:
      - http.delete: { url: "/chats/{{ created.body.id }}", auth: "{{ owner.auth }}" }
        expect: { status: 204 }
  - then: both are in it
    expect:
      status: 201
      body:
        $model: Chat
        $with:
          title: Weekend plans
          owner: "{{ owner.username }}"
          members: ["{{ owner.username }}", "{{ friend.username }}"]
  - and: the friend sees the same chat
    http.get: { url: "/chats/{{ created.body.id }}", auth: "{{ friend.auth }}" }
    expect: { status: 200, body: { $eq: "{{ created.body }}" } }
---
scenario: a chat cannot have {{ problem }}
tags: [chats, validation]
params:
  - { problem: no title, draft: {}, field: title }
  - { problem: a number as its title, draft: { title: 7 }, field: title }
  - { problem: an unknown member, draft: { title: Hello, members: [no one] }, field: members }
steps:
  - given: a user
    use: logged_in_user
    as: user
  - when: the user creates the chat
    http.post: { url: /chats, auth: "{{ user.auth }}", json: "{{ draft }}" }
  - then: the service names the field
    expect: { status: 400, body: { field: "{{ field }}" } }
