scenario: a message with {{ kind }} arrives as it was written
tags: [messages]
params:
  - { kind: plain words, text: See you at noon, $tags: [smoke] }
  - { kind: accents and emoji, text: Café à midi ☕ }
  - { kind: only digits, text: "090" }
steps:
  - given: a chat
    use: chat
    as: chat
  - when: its owner posts a message
    http.post:
      url: /chats/{{ chat.id }}/messages
      auth: "{{ chat.owner.auth }}"
      json: { text: "{{ text }}" }
    expect: { status: 201 }
  - then: the chat holds it
    http.get: { url: "/chats/{{ chat.id }}/messages", auth: "{{ chat.owner.auth }}" }
    expect:
      status: 200
      body:
        total: 1
        messages:
          - { $model: Message, $with: { author: "{{ chat.owner.username }}", text: "{{ text }}" } }
