using Headroom.Core.Values;

namespace Headroom.Tests.Values;

public class TypedNumberTests
{
    private const string Resources = """
        - {kind: Resource, name: tokens, type: metered, unit: tokens}
        - {kind: Resource, name: requests.cpu, type: allocation}
        - {kind: Resource, name: compute, type: allocation, unit: vCPUs}
        - {kind: Resource, name: scores, type: metered}
        - {kind: Resource, name: gpu-memory, type: allocation, unit: bytes}
        - {kind: Resource, name: spend, type: metered, counts: [{resource: tokens, weight: price}]}
        - {kind: Scope, name: acme}
        """;

    [Theory]
    [InlineData("50K", "50000")]
    [InlineData("1.5 K", "1500")]
    [InlineData("2,000,000", "2000000")]
    [InlineData("1,500", "1500")]
    [InlineData(" 1,234.5 ", "1234.5")]
    [InlineData("1,024 MiB", "1073741824")]
    [InlineData("1,000K", "1000000")]
    [InlineData("1Ki", "1024")]
    public void An_amount_may_have_a_capital_K_and_commas_between_thousands(string text, string amount) =>
        Assert.Equal(amount, TypedNumbers.ReadAmount(text, "value").ToString());

    [Theory]
    [InlineData("1,5", "for a fraction write 1.5")]
    [InlineData("0,500", "for a fraction write 0.500")]
    [InlineData("1234,567", "for a fraction write 1234.567")]
    [InlineData("1,5Gi", "for a fraction write 1.5Gi")]
    [InlineData("1.234,5", "a comma separates thousands")]
    [InlineData("20,00,000", "a comma separates thousands")]
    [InlineData("1,000,", "a comma separates thousands")]
    [InlineData("K", "is not an amount")]
    [InlineData("-2,000,000", "is negative")]
    public void Any_other_comma_is_refused_with_what_to_write(string text, string advice) =>
        Assert.Contains(advice, Assert.Throws<RefusedException>(() => TypedNumbers.ReadAmount(text, "value")).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("1,500.00", "1500")]
    [InlineData("-1,500,000", "-1500000")]
    [InlineData("2K", "2000")]
    public void Money_takes_commas_that_cannot_be_a_decimal_mark(string text, string sum) =>
        Assert.Equal(sum, TypedNumbers.ReadMoney(text, "price").ToString());

    [Fact]
    public async Task Apply_and_requests_take_typed_numbers_also_between_braces()
    {
        await using var server = await TestServer.StartAsync(given: Resources);

        await server.Apply("""
            - {kind: Plan, name: pro, price: 1,200.50, limits: [{value: 2,000,000, resource: tokens}, {resource: scores, value: 50K}]}
            - {kind: Policy, scope: acme, name: many, watch: tokens, actions: [notify], threshold: 50,000}
            - kind: Tariff
              name: tokens
              resource: tokens
              included: 1,000,000
              unit: 1K
              price: 2
            """).Has("{warnings: []}");

        await server.Get("/v1/plans/pro").Has("{price: 1200.5, limits: [{value: 2000000}, {value: 50000}]}");
        await server.Get("acme/policies/many").Has("{threshold: 50000}");
        await server.Post("acme/usage", "{id: a, resources: {tokens: '1,003,000'}}").Is(201, "{cost: 6}");
    }

    [Theory]
    [InlineData("{kind: Plan, name: pro, price: 1,500}", "price")]
    [InlineData("{kind: Tariff, name: t, resource: tokens, price: '1,500'}", "price")]
    [InlineData("{kind: Plan, name: pro, limits: [{resource: spend, value: 1,500}]}", "limits[0].value")]
    [InlineData("{kind: Policy, scope: acme, name: p, watch: cost, threshold: 1,500, actions: [notify]}", "threshold")]
    public async Task One_comma_in_money_is_refused_as_ambiguous(string document, string field)
    {
        await using var server = await TestServer.StartAsync(given: Resources);

        var refusal = await server.Apply(document).Is(400, $"{{field: '{field}'}}");

        Assert.Contains("\"1,500\" could mean 1500 or 1.500", refusal["detail"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Apply_takes_thousandths_and_warns_unless_they_are_of_a_processor()
    {
        await using var server = await TestServer.StartAsync(given: Resources);

        var reply = await server.Apply("""
            - kind: Plan
              name: pro
              limits:
                - {resource: tokens, value: 5m}
                - {resource: requests.cpu, value: 500m}
                - {resource: compute, value: 500m}
                - {resource: scores, value: 2m}
                - {resource: gpu-memory, value: 400m}
            - {kind: Tariff, name: tokens, resource: tokens, included: 1B, unit: 1m, price: 5m}
            """).Is(200);

        var warnings = reply.As<ApplyReply>().Warnings;
        Assert.Equal(
            ["Plan pro: limits[0].value", "Plan pro: limits[3].value", "Plan pro: limits[4].value", "Tariff tokens: unit", "Tariff tokens: included"],
            warnings.Select(warning => warning.Split(": \"")[0]));
        Assert.EndsWith(
            "\"5m\" means 0.005 tokens, since m stands for thousandths. Did you mean 5 million? Then write 5M. If not, write 0.005.",
            warnings[0],
            StringComparison.Ordinal);
        await server.Get("/v1/plans/pro").Has("{limits: [{value: 0.005}, {value: 0.5}, {value: 0.5}, {value: 0.002}, {value: 0.4}]}");
    }
}
