- {kind: Resource, name: egress, type: metered, unit: bytes}
- kind: Tariff
  name: egress
  resource: egress
  unit: 1G
  tiers:
    - {upTo: 100G}
    - {upTo: 10T, price: 0.08}
    - {upTo: 50T, price: 0.06}
    - {price: 0.04}
