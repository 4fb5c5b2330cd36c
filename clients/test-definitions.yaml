# What the tests of both clients define on their servers.
- {kind: Resource, name: reports, type: metered, period: day, description: Daily reports, unit: reports}
- {kind: Resource, name: tokens, type: metered, dimensions: [user]}
- {kind: Resource, name: traffic, type: metered, unit: bytes, description: Downloads}
- {kind: Resource, name: soft, type: metered, onExceed: warn}
- {kind: Resource, name: shared, type: metered}
- {kind: Resource, name: stale, type: metered, defaults: {organization: 5}, outside: {mode: read, meter: never-read}}
- {kind: Resource, name: seats, type: allocation}
- {kind: Resource, name: exports, type: feature, description: CSV exports}
- {kind: Resource, name: example.com/sso, type: feature}
- {kind: Offering, name: pool, limits: [{resource: shared, value: 77}]}

- kind: Plan
  name: free
  default: true
  limits:
    - {resource: reports, value: 3}
    - {resource: tokens, value: 5000}
    - {resource: tokens, value: 1000, per: [user]}
    - {resource: traffic, value: 2Gi}
    - {resource: soft, value: 1}
    - {resource: shared, value: unlimited}
    - {resource: seats, value: 1}

- kind: Plan
  name: pro
  trialDays: 14
  limits:
    - {resource: reports, value: 1000}
    - {resource: tokens, value: unlimited}
    - {resource: seats, value: 5}
    - {resource: exports, value: true}
    - {resource: example.com/sso, value: true}
