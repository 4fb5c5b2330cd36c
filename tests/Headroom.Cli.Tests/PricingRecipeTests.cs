using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Headroom.Cli.Replay;

namespace Headroom.Cli.Tests;

/// <summary>Holds <c>docs/guides/pricing-recipes.md</c> to the files in <c>samples/pricing</c>, and to the invoices that a server makes of them.</summary>
public sealed partial class PricingRecipeTests
{
    private static readonly string Samples = Shell.Sample("pricing");

    public static TheoryData<string> Names { get; } = ["egress", "build-minutes", "seats", "monthly-credit", "tokens", "contract"];

    private static IEnumerable<string> Sections =>
        File.ReadAllText(Path.Combine(Prerequisites.Repository, "docs", "guides", "pricing-recipes.md")).ReplaceLineEndings("\n").Split("\n## ").Skip(1);

    [Fact]
    public void Every_sample_has_one_recipe_and_is_tested()
    {
        var folders = Directory.GetDirectories(Samples).Select(Path.GetFileName).Order().ToList();
        Assert.Equal(folders, Sections.Select(section => Command().Match(section).Groups["name"].Value).Order());
        Assert.Equal(folders, Names.Cast<object[]>().Select(row => (string?)row[0]).Order());
    }

    [Theory, MemberData(nameof(Names))]
    public void A_recipe_shows_the_definitions_of_its_sample(string name) => Assert.Equal(
        File.ReadAllText(Path.Combine(Samples, name, "prices.yaml")).ReplaceLineEndings("\n"), Definitions().Match(Recipe(name)).Groups["yaml"].Value);

    [Theory, MemberData(nameof(Names))]
    public void The_sums_of_a_recipe_are_right(string name)
    {
        var items = Item().Matches(Recipe(name));
        Assert.All(items, item => Assert.Equal(Number(item.Groups["amount"].Value), Evaluate(item.Groups["sum"].Value)));
        Assert.Equal(DueIn(name), items.Sum(item => Number(item.Groups["amount"].Value)));
    }

    [Theory, MemberData(nameof(Names))]
    public async Task The_invoice_for_the_worked_month_is_the_recipes_total_and_its_replay_agrees(string name)
    {
        var invoices = await InvoicesAsync(name);
        var april = Assert.Single(invoices, invoice => invoice.PeriodStart == new DateTimeOffset(2026, 4, 1, 0, 0, 0, TimeSpan.Zero));
        Assert.Equal(DueIn(name), april.Due.ToDecimal());

        using var shell = new Shell();
        var arguments = Command().Match(Recipe(name)).Groups["arguments"].Value.Split(' ')
            .Select(word => Path.HasExtension(word) ? Path.Combine(Samples, name, word) : word);
        var report = (await shell.Run("replay -o json", [.. arguments]).Ends()).As<ReplayReport>();
        Assert.Empty(report.Warnings);
        Assert.Equal(invoices.Sum(invoice => invoice.Due.ToDecimal()), Assert.Single(report.Bills!.Customers).Total.ToDecimal());
    }

    // Sends the sample's history to a server, row by row, as the customer's services would have.
    private static async Task<IReadOnlyList<InvoiceReply>> InvoicesAsync(string name)
    {
        var history = Rows(name, "history.csv");
        await using var server = await TestServer.StartAsync(
            given: await File.ReadAllTextAsync(Path.Combine(Samples, name, "prices.yaml")),
            settings: new() { ["TestClock"] = $"{history[0]["start"][..7]}-01T00:00:00Z" });
        var types = (await server.Get("/v1/resources")).As<Page<ResourceDefinition>>().Items.ToDictionary(each => each.Name!, each => each.Type);
        await server.Apply(string.Concat(history.Select(row => row["scope"]).Prepend("acme").Distinct().Select(path => $"- {{kind: Scope, name: '{path}'}}\n")))
            .Is(200);
        foreach (var row in File.Exists(Path.Combine(Samples, name, "plans.csv")) ? Rows(name, "plans.csv") : [])
        {
            await server.Put($"{row["scope"]}/subscription", $"{{plan: {row["plan"]}}}").Is(201);
        }

        foreach (var (index, row) in history.Index())
        {
            await server.Clock(row["start"]);
            var resources = row.Where(cell => types.ContainsKey(cell.Key)).ToDictionary();
            var labels = row.Where(cell => cell.Key is not ("scope" or "start")).Except(resources).ToDictionary();
            await (types[resources.Keys.First()] == "metered"
                ? server.Post($"{row["scope"]}/usage", JsonSerializer.Serialize(new { id = $"u{index}", resources, labels }))
                : server.Put($"{row["scope"]}/claims/c{index}", JsonSerializer.Serialize(new { resources, labels }))).Is(201);
        }

        await server.Clock("2026-05-01T00:00:00Z");
        return (await server.Get("acme/invoices").Is(200)).As<Page<InvoiceReply>>().Items;
    }

    private static List<Dictionary<string, string>> Rows(string name, string file)
    {
        var lines = File.ReadAllLines(Path.Combine(Samples, name, file)).Select(line => line.Split(',')).ToList();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).Where(cell => cell.Second.Length > 0).ToDictionary())];
    }

    private static string Recipe(string name) => Sections.Single(section => Command().Match(section).Groups["name"].Value == name);

    private static decimal DueIn(string name) => Number(Due().Match(Recipe(name)).Groups["amount"].Value);

    private static decimal Evaluate(string sum) =>
        $"× {sum}".Split(' ').Chunk(2).Aggregate(1m, (value, step) => step[0] == "×" ? value * Number(step[1]) : value / Number(step[1]));

    private static decimal Number(string text) => decimal.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex("```yaml\n(?<yaml>[^`]*)```")]
    private static partial Regex Definitions();

    [GeneratedRegex("^cd samples/pricing/(?<name>.+)\nheadroom replay (?<arguments>.+)$", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"^\| [^|]+ \| (?<sum>[^|]+) \| (?<amount>[-\d,.]+) \|$", RegexOptions.Multiline)]
    private static partial Regex Item();

    [GeneratedRegex(@"^\| \*\*due\*\* \| \| \*\*(?<amount>[\d,.]+)\*\* \|$", RegexOptions.Multiline)]
    private static partial Regex Due();
}
