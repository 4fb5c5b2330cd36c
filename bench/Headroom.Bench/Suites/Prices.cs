using Headroom.Bench.Measuring;
using Headroom.Bench.Servers;
using Headroom.Contracts;

namespace Headroom.Bench.Suites;

/// <summary>Tiered usage under a large price list with a long history, beside the same usage without any tariff.</summary>
internal static class Prices
{
    private const int Models = 2000;
    private const int ChangesPerDay = 10;

    private static readonly Tenants Customers = new(10_000);
    private static readonly ResourceDefinition Tokens = new() { Name = "tokens", Type = "metered", Dimensions = ["model"] };

    public static async Task RunAsync(Session session)
    {
        var plain = await Installation.CreateAsync(session, Customers);
        await plain.ApplyAsync([Tokens]);
        var priced = await PricedAsync(session);
        foreach (var (work, title) in new[] { ("fewmodels", "five models each"), ("anymodel", "any model") })
        {
            await Comparison.RunAsync(
                session,
                $"Usage on SQLite, {Customers.Organizations:N0} customers using {title}",
                Rates.Load("unpriced", work, Customers, null, plain),
                Rates.Load("tiered", work, Customers, "unpriced", priced));
        }
    }

    // A year passes on a test clock, and the measured server then runs on the real one.
    private static async Task<Installation> PricedAsync(Session session)
    {
        var (start, random) = (DateTimeOffset.UtcNow.AddDays(-366), new Random(1));
        var server = await Installation.CreateAsync(session, new(1), null, ("HEADROOM_TEST_CLOCK", Rfc3339.Format(start)));
        await server.ApplyAsync([Tokens, .. Enumerable.Range(0, Models).Select(model => TariffFor(model, 3))]);
        for (var day = 1; day <= 365; day++)
        {
            await server.AdvanceAsync(start.AddDays(day));
            await server.ApplyAsync(Enumerable.Range(0, ChangesPerDay).Select(i => TariffFor(i * 200, 3 + (random.Next(200) / 100m))));
        }

        server = await server.RestartAsync(session);
        foreach (var scopes in Databases.Scopes(Customers).Chunk(2000))
        {
            await server.ApplyAsync(scopes.Select(scope => new ScopeDefinition { Name = scope }));
        }

        foreach (var customers in Enumerable.Range(1, Customers.Organizations).Chunk(2000))
        {
            await server.ApplyAsync(customers.Select(i => TariffFor((i + 1) % Models, 2.5m) with { Scope = $"o{i}" }));
        }

        return server;
    }

    private static TariffDefinition TariffFor(int model, decimal price) => new()
    {
        Name = $"m{model}",
        Resource = "tokens",
        Selector = new() { MatchLabels = new Dictionary<string, string> { ["model"] = $"m{model}" } },
        Unit = "1M",
        Tiers = [new("5k"), new("20k", price), new(Price: price / 2)],
    };
}
