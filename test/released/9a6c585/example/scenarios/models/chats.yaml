model: Chat
schema:
  type: object
  additionalProperties: false
  required: [id, title, owner, members, created_at]
  properties:
    id: { type: integer, minimum: 1 }
    title: { type: string, minLength: 1, maxLength: 80 }
    owner: { $ref: Username }
    members: { type: array, items: { $ref: Username }, minItems: 1, uniqueItems: true }
    created_at: { type: string, format: date-time }
---
model: Message
schema:
  type: object
  additionalProperties: false
  required: [id, author, text, sent_at]
  properties:
    id: { type: integer, minimum: 1 }
    author: { $ref: Username }
    text: { type: string, minLength: 1, maxLength: 500 }
    sent_at: { type: string, format: date-time }
