using Headroom.Core.Values;

namespace Headroom.Tests.Values;

public class WordingTests
{
    [Theory]
    [InlineData("cores", "1 core")]
    [InlineData("vCPUs", "1 vCPU")]
    [InlineData("IPs", "1 IP")]
    [InlineData("queries", "1 query")]
    [InlineData("addresses", "1 address")]
    [InlineData("searches", "1 search")]
    [InlineData("caches", "1 cache")]
    [InlineData("requests per second", "1 request per second")]
    [InlineData("ms", "1 ms")]
    [InlineData("Mbps", "1 Mbps")]
    [InlineData("IOPS", "1 IOPS")]
    [InlineData("series", "1 series")]
    [InlineData("bytes", "1 B")]
    public void One_of_a_unit_is_singular(string unit, string shown) => Assert.Equal(shown, Units.Show(Amount.One, unit));

    [Theory]
    [InlineData("1", "public-ips", null, "1 public-ip")]
    [InlineData("1000000", "tokens", "tokens", "1,000,000 tokens")]
    [InlineData("500", "gpu-hours", "hours", "500 gpu-hours")]
    [InlineData("0.5", "cpu", "cores", "0.5 cores of cpu")]
    [InlineData("8", "gpu", null, "8 units of gpu")]
    [InlineData("1", "services.loadbalancers", null, "1 unit of services.loadbalancers")]
    [InlineData("2Ki", "egress-bytes", "bytes", "2 KiB of egress-bytes")]
    [InlineData("-123456.7891", "spend", "EUR", "-123,456.7891 EUR of spend")]
    public void An_amount_says_once_what_it_is_of(string amount, string resource, string? unit, string shown) =>
        Assert.Equal(shown, Units.Of(Amount.ParseSigned(amount), resource, unit));

    [Fact]
    public async Task A_refusal_suggests_only_what_can_help()
    {
        await using var server = await TestServer.StartAsync(given: """
            - {kind: Resource, name: seats, type: allocation, defaults: {organization: 2}}
            - {kind: Resource, name: tokens, type: metered, period: total, defaults: {organization: 1000}}
            - {kind: Scope, name: acme}
            - {kind: Scope, name: "acme:web"}
            - {kind: Grant, scope: acme, name: one, limits: [{resource: projects, value: 1}]}
            """);
        async Task Says(Task<Answer> call, string end) => Assert.EndsWith(end, (await call.Is(403))["detail"], StringComparison.Ordinal);
        Task<Answer> Claim(string id, int seats) => server.Put($"acme/claims/{id}", $"{{resources: {{seats: {seats}}}}}");
        Task<Answer> Use(string id, int tokens) => server.Post("acme/usage", $"{{id: {id}, resources: {{tokens: {tokens}}}}}");

        await Says(Claim("a", 3), "limited to 2 seats and uses 0; 3 more is 1 over. Ask for less, or have the limit raised.");
        await Claim("a", 1).Is(201);
        await Says(Claim("b", 2), "over. Release some, ask for less, or have the limit raised.");
        await Claim("b", 1).Is(201);
        await Says(Claim("c", 1), "over. Release some, or have the limit raised.");
        await Use("a", 600).Is(201);
        await Says(Use("b", 500), "limited to 1,000 tokens and has used 600; 500 more is 100 over. Ask for less, or have the limit raised.");
        await Use("b", 400).Is(201);
        await Says(Use("c", 1), "over. Have the limit raised to go on.");
        await Says(server.Put("acme:shop"), "limited to 1 project and uses 1; 1 more is 1 over. Delete a project, or have the limit raised.");
    }

    [Fact]
    public void A_refusal_rounds_money_to_cents_unless_the_sum_is_small()
    {
        var over = new Violation("acme", "spend", null, Limit.Parse("10"), Amount.Parse("9.996502"), Amount.Parse("0.004"));

        Assert.Equal("acme is limited to 10.00 EUR of spend and has used 10.00 EUR; 0.004 EUR more is 0.000502 EUR over.", over.Describe("EUR", true));
    }
}
