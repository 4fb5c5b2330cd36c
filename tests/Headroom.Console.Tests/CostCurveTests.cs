using Headroom.Engine.Access;
using Headroom.Engine.Billing;

namespace Headroom.WebConsole.Tests;

public class CostCurveTests
{
    [Theory]
    [InlineData("resource: calls, price: 1, unit: 3")]
    [InlineData("resource: calls, included: 100, price: 2, unit: 30, package: true")]
    [InlineData("resource: calls, tiers: [{upTo: 10, flat: 1}, {upTo: 20, price: 2, flat: 5}, {price: 0.5}]")]
    [InlineData("resource: seats, included: 5, price: 12, per: month")]
    [InlineData("resource: seats, price: 0.25, unit: 2, per: hour")]
    public async Task Each_point_of_a_curve_is_what_a_customer_is_charged(string fields)
    {
        await using var server = await TestServer.StartAsync(given: $$"""
            - {kind: Resource, name: calls, type: metered}
            - {kind: Resource, name: seats, type: allocation}
            - {kind: Tariff, name: price, {{fields}}}
            """);
        var tariff = (await server.Get("/v1/tariffs/price").Is(200)).As<TariffDefinition>();
        var curve = (await server.Engine.RunAsync(Credential.System, CostCurves.Of(tariff, null, "7"))).Value;
        List<CostPoint> points = [curve.Asked!, .. curve.Line.Skip(1)];

        foreach (var (i, point) in points.Index())
        {
            await server.Put($"c{i}").Is(201);
            await (tariff.Per is null
                ? server.Post($"c{i}/usage", $"{{id: all, resources: {{calls: '{point.Amount}'}}}}")
                : server.Put($"c{i}/claims/all", $"{{resources: {{seats: '{point.Amount}'}}}}")).Is(201);
        }

        var end = tariff.Per == "month" ? "2026-02-01T00:00:00Z" : "2026-01-01T01:00:00Z";
        await server.Clock(end);
        Assert.NotEqual("0", points[^1].Cost.Text);
        foreach (var (i, point) in points.Index())
        {
            await server.Get($"c{i}/statement?from={TestServer.Start}&to={end}").Has($"{{total: '{point.Cost}'}}");
        }
    }
}
