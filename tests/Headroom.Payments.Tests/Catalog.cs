namespace Headroom.Payments.Tests;

internal static class Catalog
{
    public const string Subscription = "/api/billing/organization-subscription";

    public const string Given = """
        - {kind: Resource, name: cpu, type: allocation, unit: cores}
        - {kind: Resource, name: public-ips, type: allocation}
        - {kind: Plan, name: free, default: true, limits: [{resource: cpu, value: 2}]}
        - {kind: Plan, name: dev, price: 19, trialDays: 45, limits: [{resource: cpu, value: 4}]}
        - kind: Plan
          name: pro
          displayName: Pro
          price: 49.50
          limits: [{resource: cpu, value: 8}, {resource: public-ips, value: 1}]
          limitRange: {defaultCPU: 500m}
        - {kind: Plan, name: yearly, price: 490, interval: year, limits: [{resource: cpu, value: 16}]}
        - {kind: Plan, name: partner, price: 1, selfService: false, limits: [{resource: cpu, value: 100}]}
        - {kind: Plan, name: retired, price: 1, disabled: true, limits: [{resource: cpu, value: 100}]}
        - {kind: Plan, name: suspended, price: 0, limits: [{resource: cpu, value: 1}]}
        - {kind: Addon, name: turbo, price: 9, limits: [{resource: cpu, value: 2}], providers: {whmcs.configurableOptionName: Turbo}}
        - {kind: Addon, name: pilot, price: 1, selfService: false, limits: [{resource: cpu, value: 50}], providers: {whmcs.configurableOptionName: Pilot}}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: globex}
        """;
}
