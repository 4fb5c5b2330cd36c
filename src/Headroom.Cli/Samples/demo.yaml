# The shared definitions of "headroom serve --demo": a small cloud that sells plans and charges for use.
- {kind: Resource, name: cpu, type: allocation, unit: cores, category: Compute, description: Virtual CPUs, dimensions: [region]}
- {kind: Resource, name: memory, type: allocation, unit: bytes, category: Compute, description: Memory, dimensions: [region]}
- {kind: Resource, name: gpu, type: allocation, category: Compute, description: GPUs, defaults: {organization: 0}}
- {kind: Resource, name: storage, type: allocation, unit: bytes, category: Storage, description: Block storage}
- {kind: Resource, name: api-calls, type: metered, period: month, category: Usage, description: API calls, meter: {eventType: request}}
- {kind: Resource, name: traffic, type: metered, period: billing, unit: bytes, category: Usage, description: Outbound traffic}
- {kind: Resource, name: tokens, type: metered, category: Models, description: Model tokens, dimensions: [model]}
- kind: Resource
  name: model-spend
  type: metered
  category: Models
  description: Spend on models
  dimensions: [api-key]
  counts: [{resource: tokens, weight: price}]
- kind: Resource
  name: gpu-hours
  type: metered
  category: Compute
  description: GPU hours
  counts: [{resource: gpu, weight: 1, per: hour}]
- {kind: Resource, name: sso, type: feature, description: Single sign-on}

- kind: Offering
  name: gpu-cluster
  limits: [{resource: gpu, value: 16}]
  perOrganization: [{resource: gpu, value: 8}]
  orderLimits: [{resource: gpu, min: 1, max: 4}]

- kind: Plan
  name: starter
  displayName: Starter
  description: For a first project
  default: true
  price: 0
  features: [8 vCPUs, 32 GiB of memory, 2 projects]
  limits:
    - {resource: cpu, value: 8}
    - {resource: memory, value: 32Gi}
    - {resource: storage, value: 200Gi}
    - {resource: projects, value: 2}
    - {resource: api-calls, value: 250k}
    - {resource: traffic, value: 200Gi}
- kind: Plan
  name: team
  displayName: Team
  description: For a team in production
  recommended: true
  price: 49
  features: [48 vCPUs, 192 GiB of memory, 5 projects, Single sign-on]
  limits:
    - {resource: cpu, value: 48}
    - {resource: memory, value: 192Gi}
    - {resource: storage, value: 2Ti}
    - {resource: projects, value: 5}
    - {resource: api-calls, value: 2M}
    - {resource: traffic, value: 2Ti}
    - {resource: sso, value: true}
- kind: Plan
  name: business
  displayName: Business
  description: For many teams, with GPUs
  price: 199
  features: [128 vCPUs, 512 GiB of memory, 8 GPUs, 20 projects, Single sign-on]
  limits:
    - {resource: cpu, value: 128}
    - {resource: memory, value: 512Gi}
    - {resource: gpu, value: 8}
    - {resource: storage, value: 8Ti}
    - {resource: projects, value: 20}
    - {resource: api-calls, value: 10M}
    - {resource: traffic, value: 8Ti}
    - {resource: sso, value: true}
- {kind: Plan, name: suspended, limits: [{resource: cpu, value: 1}, {resource: memory, value: 2Gi}]}

- {kind: Addon, name: boost, displayName: Compute boost, description: 8 more vCPUs and 32 GiB, price: 15, limits: [{resource: cpu, value: 8}, {resource: memory, value: 32Gi}]}
- {kind: Addon, name: archive, displayName: Storage pack, description: 1 TiB more, price: 10, limits: [{resource: storage, value: 1Ti}]}

- {kind: Tariff, name: cpu, resource: cpu, price: 6, per: month}
- {kind: Tariff, name: memory, resource: memory, price: 0.8, unit: 1Gi, per: month}
- {kind: Tariff, name: gpu, resource: gpu, price: 0.45, per: hour}
- {kind: Tariff, name: storage, resource: storage, price: 0.04, unit: 1Gi, per: month}
- {kind: Tariff, name: api-calls, resource: api-calls, price: 4, unit: 1M}
- {kind: Tariff, name: traffic, resource: traffic, price: 0.02, unit: 1Gi}
- {kind: Tariff, name: tokens, resource: tokens, unit: 1M, tiers: [{upTo: 1M}, {upTo: 50M, price: 3}, {price: 2}]}
- {kind: Tariff, name: north-discount, resource: cpu, price: -1, per: month, selector: {matchLabels: {region: eu-north}}}

- {kind: ApprovalRule, name: short-bursts, resource: cpu, upTo: 64, plans: [team], maxDays: 14}
