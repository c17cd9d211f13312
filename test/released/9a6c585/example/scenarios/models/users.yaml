model: Username
schema: { type: string, pattern: "^[a-z0-9_]+$", minLength: 3, maxLength: 40 }
---
model: NewUser
description: What a guest sends to register. The name is long, so that generated users never collide.
schema:
  type: object
  additionalProperties: false
  required: [username, password]
  properties:
    username: { type: string, pattern: "^[a-z]{12}$" }
    password: { type: string, pattern: "^[A-Za-z0-9]{16}$" }
---
model: User
description: What the service tells about an account, which never includes the password.
schema:
  type: object
  additionalProperties: false
  required: [id, username, created_at]
  properties:
    id: { type: integer, minimum: 1 }
    username: { $ref: Username }
    created_at: { type: string, format: date-time }
