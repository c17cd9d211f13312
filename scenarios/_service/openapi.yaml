openapi: 3.1.0
info: { title: Chat, version: "1" }
security: [{ token: [] }, { password: [] }]
paths:
  /:
    get:
      summary: The page on which a guest registers
      security: []
      responses:
        "200": { description: The page, content: { text/html: {} } }
  /health:
    get:
      security: []
      responses:
        "200":
          description: The service is up
          content:
            application/json:
              schema: { type: object, required: [status], properties: { status: { const: ok } } }
  /auth/register:
    post:
      operationId: register
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [username, password]
              properties:
                username: { $ref: "#/components/schemas/Username" }
                password: { type: string, minLength: 6, maxLength: 200 }
      responses:
        "201": { $ref: "#/components/responses/User" }
        "400": { $ref: "#/components/responses/Refusal" }
        "409": { $ref: "#/components/responses/Refusal" }
  /auth/login:
    post:
      operationId: logIn
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [username, password]
              properties:
                username: { type: string, minLength: 1, maxLength: 1000 }
                password: { type: string, minLength: 1, maxLength: 1000 }
      responses:
        "200":
          description: A session
          content:
            application/json:
              schema: { type: object, required: [token], properties: { token: { type: string } } }
        "400": { $ref: "#/components/responses/Refusal" }
        "401": { $ref: "#/components/responses/Refusal" }
  /users/me:
    get:
      operationId: readProfile
      responses:
        "200": { $ref: "#/components/responses/User" }
        "401": { $ref: "#/components/responses/Refusal" }
  /users/{username}:
    delete:
      operationId: deleteUser
      summary: Deletes the caller's own account
      parameters: [{ name: username, in: path, required: true, schema: { $ref: "#/components/schemas/Username" } }]
      responses:
        "204": { description: Deleted }
        "401": { $ref: "#/components/responses/Refusal" }
        "403": { $ref: "#/components/responses/Refusal" }
  /chats:
    post:
      operationId: createChat
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [title]
              properties:
                title: { type: string, minLength: 1, maxLength: 80 }
                members: { type: array, items: { $ref: "#/components/schemas/Username" } }
      responses:
        "201": { $ref: "#/components/responses/Chat" }
        4XX: { $ref: "#/components/responses/Refusal" }
  /chats/{id}:
    parameters: [$ref: "#/components/parameters/ChatId"]
    get:
      operationId: readChat
      responses:
        "200": { $ref: "#/components/responses/Chat" }
        4XX: { $ref: "#/components/responses/Refusal" }
    delete:
      operationId: deleteChat
      responses:
        "204": { description: Deleted }
        4XX: { $ref: "#/components/responses/Refusal" }
  /chats/{id}/messages:
    parameters: [$ref: "#/components/parameters/ChatId"]
    post:
      operationId: postMessage
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [text]
              properties:
                text: { type: string, minLength: 1, maxLength: 500 }
      responses:
        "201":
          description: The message
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Message" }
        4XX: { $ref: "#/components/responses/Refusal" }
    get:
      operationId: readMessages
      parameters: [{ name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 50 } }]
      responses:
        "200":
          description: The latest messages, oldest first
          content:
            application/json:
              schema:
                type: object
                required: [total, messages]
                properties:
                  total: { type: integer, minimum: 0 }
                  messages: { type: array, items: { $ref: "#/components/schemas/Message" } }
        4XX: { $ref: "#/components/responses/Refusal" }
  /chats/{id}/events:
    parameters: [$ref: "#/components/parameters/ChatId"]
    get:
      operationId: followByEvents
      responses:
        "200": { description: An event for each new message, content: { text/event-stream: {} } }
        4XX: { $ref: "#/components/responses/Refusal" }
  /chats/{id}/socket:
    parameters: [$ref: "#/components/parameters/ChatId"]
    get:
      operationId: followBySocket
      responses:
        "101": { description: A WebSocket that tells of each new message }
        4XX: { $ref: "#/components/responses/Refusal" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
    password: { type: http, scheme: basic }
  parameters:
    ChatId: { name: id, in: path, required: true, schema: { type: integer, minimum: 1 } }
  schemas:
    Username: { type: string, pattern: "^[a-z0-9_]+$", minLength: 3, maxLength: 40 }
    Message:
      type: object
      required: [id, author, text, sent_at]
      properties:
        id: { type: integer }
        author: { $ref: "#/components/schemas/Username" }
        text: { type: string }
        sent_at: { type: string, format: date-time }
  responses:
    User:
      description: An account
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [id, username, created_at]
            properties:
              id: { type: integer }
              username: { $ref: "#/components/schemas/Username" }
              created_at: { type: string, format: date-time }
    Chat:
      description: A chat
      content:
        application/json:
          schema:
            type: object
            required: [id, title, owner, members, created_at]
            properties:
              id: { type: integer }
              title: { type: string }
              owner: { $ref: "#/components/schemas/Username" }
              members: { type: array, items: { $ref: "#/components/schemas/Username" } }
              created_at: { type: string, format: date-time }
    Refusal:
      description: Why the request was turned down
      content:
        application/json:
          schema: { type: object, required: [error], properties: { error: { type: string }, field: { type: string } } }
