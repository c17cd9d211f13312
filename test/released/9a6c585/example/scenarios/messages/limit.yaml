scenario: limit keeps the latest messages
tags: [messages]
steps:
  - given: a chat
    use: chat
    as: chat
  - and: its owner makes every request
    http.defaults: { auth: "{{ chat.owner.auth }}" }
  - and: three messages
    for_each: [first, second, third]
    http.post: { url: "/chats/{{ chat.id }}/messages", json: { text: "{{ item }}" } }
    expect: { status: 201 }
  - when: the owner asks for two
    http.get: { url: "/chats/{{ chat.id }}/messages", query: { limit: 2 } }
  - then: the oldest is left out
    expect:
      status: 200
      body:
        total: 3
        messages: [{ text: second }, { text: third }]
---
scenario: a limit of {{ limit }} is refused
tags: [messages, validation]
matrix:
  limit: [0, 101, many]
steps:
  - given: a chat
    use: chat
    as: chat
  - when: its owner reads it
    http.get:
      url: /chats/{{ chat.id }}/messages
      auth: "{{ chat.owner.auth }}"
      query: { limit: "{{ limit }}" }
  - then: the service names the field
    expect: { status: 400, body: { field: limit } }
