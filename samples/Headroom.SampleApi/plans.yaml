- {kind: Resource, name: seats, type: allocation}
- {kind: Resource, name: reports, type: metered, period: day}
- {kind: Resource, name: tokens, type: metered, period: month}
- {kind: Resource, name: exports, type: feature}

- kind: Plan
  name: free
  default: true
  limits:
    - {resource: seats, value: 2}
    - {resource: reports, value: 3}
    - {resource: tokens, value: 5000}

- kind: Plan
  name: pro
  price: 49
  limits:
    - {resource: seats, value: 25}
    - {resource: reports, value: 1000}
    - {resource: tokens, value: 2000000}
    - {resource: exports, value: true}

- {kind: Scope, name: acme}
