- {kind: Resource, name: queries, type: metered, period: billing}
- {kind: Resource, name: storage, type: allocation, unit: bytes}
- {kind: Tariff, name: queries, resource: queries, price: 0.4, unit: 1k}
- {kind: Tariff, name: storage, resource: storage, price: 25, unit: 1T, per: month}
- {kind: Plan, name: enterprise, price: 500}
- {kind: Scope, name: acme}
- kind: Tariff
  name: contract
  scope: acme
  resource: queries
  unit: 1k
  tiers:
    - {upTo: 10M, flat: 2000}
    - {price: 0.15}
