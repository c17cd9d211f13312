openapi: 3.0.3
info: { title: Bookshop, version: "1" }
servers: [{ url: /v1 }]
security: [{ token: [] }]
paths:
  /authors:
    post:
      operationId: createAuthor
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [name, email]
              properties:
                name: { type: string, minLength: 1, maxLength: 40 }
                email: { type: string, format: email }
                site: { type: string, format: uri }
                born: { type: string, format: date }
                pin: { type: string, pattern: "^[0-9]{4}$" }
      responses:
        "201": { $ref: "#/components/responses/Author" }
        4XX: { $ref: "#/components/responses/Refusal" }
  /authors/{authorId}:
    parameters: [{ name: authorId, in: path, required: true, schema: { type: integer, minimum: 1 } }]
    get:
      responses:
        "200": { $ref: "#/components/responses/Author" }
        4XX: { $ref: "#/components/responses/Refusal" }
    delete:
      responses:
        "204": { description: Deleted }
        4XX: { $ref: "#/components/responses/Refusal" }
  /books:
    get:
      security: []
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 50 } }
        - { name: q, in: query, schema: { type: string, maxLength: 30 } }
        - { name: sort, in: query, schema: { type: string, enum: [title, price] } }
        - { name: reverse, in: query, schema: { type: boolean } }
      responses:
        "200":
          description: Books
          headers:
            X-Total: { required: true, schema: { type: integer } }
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Book" } }
        "400": { $ref: "#/components/responses/Refusal" }
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [title, price, authorId]
              properties:
                title: { type: string, minLength: 1, maxLength: 80 }
                price: { type: number, minimum: 0, maximum: 1000 }
                authorId: { type: integer }
                binding: { type: string, enum: [paper, cloth, ebook] }
                tags: { type: array, maxItems: 3, uniqueItems: true, items: { type: string, maxLength: 10 } }
                stock: { type: integer, minimum: 0 }
      responses:
        "201": { $ref: "#/components/responses/Book" }
        4XX: { $ref: "#/components/responses/Refusal" }
  /books/{bookId}:
    parameters: [{ name: bookId, in: path, required: true, schema: { type: string, format: uuid } }]
    get:
      security: []
      responses:
        "200": { $ref: "#/components/responses/Book" }
        4XX: { $ref: "#/components/responses/Refusal" }
    patch:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                title: { type: string, minLength: 1, maxLength: 80 }
                price: { type: number, minimum: 0, maximum: 1000 }
      responses:
        "200": { $ref: "#/components/responses/Book" }
        4XX: { $ref: "#/components/responses/Refusal" }
    delete:
      responses:
        "204": { description: Deleted }
        4XX: { $ref: "#/components/responses/Refusal" }
  /books/{bookId}/reviews:
    parameters: [{ name: bookId, in: path, required: true, schema: { type: string, format: uuid } }]
    post:
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [stars]
              properties:
                stars: { type: integer, minimum: 1, maximum: 5 }
                text: { type: string, maxLength: 200 }
      responses:
        "201": { description: The Location header names the review }
        4XX: { $ref: "#/components/responses/Refusal" }
  /books/{bookId}/reviews/{reviewId}:
    parameters:
      - { name: bookId, in: path, required: true, schema: { type: string, format: uuid } }
      - { name: reviewId, in: path, required: true, schema: { type: string } }
    get:
      responses:
        "200":
          description: A review
          content:
            application/json:
              schema: { type: object, required: [stars], properties: { stars: { type: integer } } }
        4XX: { $ref: "#/components/responses/Refusal" }
    delete:
      responses:
        "204": { description: Deleted }
        4XX: { $ref: "#/components/responses/Refusal" }
  /checkout:
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [payment]
              properties:
                coupon: { type: string }
                payment:
                  oneOf:
                    - type: object
                      required: [kind, digits]
                      properties: { kind: { enum: [card] }, digits: { type: string, pattern: "^[0-9]{16}$" } }
                    - type: object
                      required: [kind, days]
                      properties: { kind: { enum: [invoice] }, days: { type: integer, minimum: 0, maximum: 90 } }
            example: { coupon: WELCOME10, payment: { kind: card, digits: "0000111122223333" } }
      responses:
        "201":
          description: An order
          content:
            application/json:
              schema: { type: object, required: [receipt], properties: { receipt: { type: string } } }
          links:
            read: { operationId: readOrder, parameters: { number: $response.body#/receipt } }
            cancel: { operationId: cancelOrder, parameters: { number: $response.body#/receipt } }
        4XX: { $ref: "#/components/responses/Refusal" }
  /orders/{number}:
    parameters: [{ name: number, in: path, required: true, schema: { type: string } }]
    get:
      operationId: readOrder
      responses:
        "200":
          description: An order
          content:
            application/json:
              schema: { type: object, required: [kind], properties: { kind: { type: string } } }
        4XX: { $ref: "#/components/responses/Refusal" }
    delete:
      operationId: cancelOrder
      responses:
        "204": { description: Cancelled }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
  /stats:
    get:
      parameters: [{ name: X-Days, in: header, schema: { type: integer, minimum: 0, maximum: 365 } }]
      responses:
        "200":
          description: Figures
          content:
            application/json:
              schema: { type: object, required: [books], properties: { books: { type: integer } } }
        4XX: { $ref: "#/components/responses/Refusal" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
  schemas:
    Book:
      type: object
      required: [id, title, price]
      properties:
        id: { type: string, format: uuid }
        title: { type: string }
        price: { type: number }
  responses:
    Author:
      description: An author
      content:
        application/json:
          schema:
            type: object
            required: [id, name]
            properties:
              id: { type: integer }
              name: { type: string }
              pin: { type: string, writeOnly: true }
    Book:
      description: A book
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Book" }
    Refusal:
      description: Refused
      content:
        application/json:
          schema: { type: object, required: [error], properties: { error: { type: string } } }
