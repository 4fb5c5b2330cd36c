# A small cloud: what can be limited, two plans, and two customers.
# "headroom serve --sample" loads this; "headroom apply -f samples/platform.yaml" does too.

kind: Resource
name: cpu
type: allocation
unit: cores
dimensions: [region]
---
kind: Resource
name: memory
type: allocation
unit: bytes
---
kind: Resource
name: gpu
type: allocation
defaults: {organization: 0}
---
kind: Resource
name: api-calls
type: metered
period: month
---
kind: Resource
name: sso
type: feature
---
kind: Plan
name: starter
displayName: Starter
default: true
price: 0
limits:
  - {resource: cpu, value: 8}
  - {resource: memory, value: 32Gi}
  - {resource: projects, value: 3}
  - {resource: api-calls, value: 100k}
---
kind: Plan
name: team
displayName: Team
price: 199
limits:
  - {resource: cpu, value: 64}
  - {resource: memory, value: 256Gi}
  - {resource: projects, value: 10}
  - {resource: api-calls, value: 5M}
  - {resource: sso, value: true}
---
kind: Scope
name: acme
displayName: Acme
---
kind: Grant
scope: acme
name: contract
mode: add
reason: Capacity agreed beyond the plan
limits:
  - {resource: cpu, value: 40}
  - {resource: memory, value: 160Gi}
  - {resource: gpu, value: 4}
---
kind: Scope
name: acme:web
---
kind: Grant
scope: acme:web
name: budget
limits:
  - {resource: cpu, value: 16}
  - {resource: memory, value: 64Gi}
---
kind: Scope
name: acme:research
---
kind: Grant
scope: acme:research
name: spread
mode: cap
reason: No one region may hold it all
limits:
  - {resource: cpu, value: 24, per: [region]}
---
kind: Scope
name: globex
displayName: Globex
