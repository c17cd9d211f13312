scenario: an item is read
vars: { id: 7 }
steps:
  - { mock.serve: [{ path: "/items/{id}", reply: { json: { name: tea } } }], as: shop }
  - { http.get: "{{ shop.url }}/items/{{ id }}", expect: { status: 200 } }
---
scenario: a sum of {{ n }}
params: [{ n: 1 }, { n: 2 }]
steps:
  - { value: "{{ n + n }}", expect: 2 }
