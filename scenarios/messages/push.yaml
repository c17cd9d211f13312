scenario: a new message is pushed to those who follow the chat
tags: [messages, push]
steps:
  - given: a chat
    use: chat
    as: chat
  - and: its owner makes every request
    http.defaults: { auth: "{{ chat.owner.auth }}" }
  - and: a WebSocket that follows it
    ws.open: /chats/{{ chat.id }}/socket
    as: socket
  - and: an event stream that does too
    sse.open: /chats/{{ chat.id }}/events
    as: events
  - when: the owner posts a message
    http.post: { url: "/chats/{{ chat.id }}/messages", json: { text: See you at noon } }
    as: posted
    expect: { status: 201 }
  - then: the socket gets it
    receive: { from: "{{ socket }}", where: { body: { type: message } } }
    expect: { body: "{{ posted.body }}" }
  - and: so does the stream
    receive: { from: "{{ events }}" }
    expect: { event: message, id: "{{ posted.body.id | string }}", body: "{{ posted.body }}" }
---
scenario: a socket posts messages, and is told of a bad one
tags: [messages, push]
steps:
  - given: a chat
    use: chat
    as: chat
  - and: a socket of its owner's
    ws.open: { url: "/chats/{{ chat.id }}/socket", auth: "{{ chat.owner.auth }}" }
  - when: it sends an empty message, and then a good one
    for_each: ["", Hello]
    ws.send: { json: { text: "{{ item }}" } }
  - then: the good one comes back
    receive: { where: { body: { type: message } } }
    expect: { body: { author: "{{ chat.owner.username }}", text: Hello } }
  - and: the empty one is refused
    receive: { where: { body: { type: error } } }
    expect: { body: { field: text } }
  - and: nothing else comes
    receive: { none_for: 100ms }
---
scenario: a stranger cannot follow a chat
tags: [messages, push]
steps:
  - given: a chat
    use: chat
    as: chat
  - and: a user who is not a member
    use: logged_in_user
    as: stranger
  - then: the socket is refused
    ws.open: { url: "/chats/{{ chat.id }}/socket", auth: "{{ stranger.auth }}" }
    expect_error: { code: WS_REJECTED, status: 403 }
  - and: so is the stream
    sse.open: { url: "/chats/{{ chat.id }}/events", auth: "{{ stranger.auth }}" }
    expect_error: { code: SSE_REJECTED, status: 403 }
---
scenario: deleting a chat closes its sockets
tags: [messages, push]
steps:
  - given: a chat
    use: chat
    as: chat
  - and: a socket of its owner's
    ws.open: { url: "/chats/{{ chat.id }}/socket", auth: "{{ chat.owner.auth }}" }
  - when: the owner deletes the chat
    http.delete: { url: "/chats/{{ chat.id }}", auth: "{{ chat.owner.auth }}" }
    expect: { status: 204 }
  - then: the socket closes, and says why
    receive:
    expect_error: { code: INBOX_CLOSED, close_code: 4404 }
