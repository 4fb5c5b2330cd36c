using System.Text.RegularExpressions;

namespace Headroom.Tests.Budgets;

public partial class RecipeTests
{
    [Fact]
    public async Task The_manuals_budgets_apply_and_answer_as_it_says()
    {
        var page = await File.ReadAllTextAsync(Path.Combine(Prerequisites.Repository, "docs", "budgets.md"));
        await using var server = await TestServer.StartAsync(given: string.Concat(Yaml().Matches(page).Select(block => block.Groups[1].Value)));
        var calls = Call().Matches(page);

        foreach (var call in calls.Select(match => match.Groups))
        {
            await (call["body"].Success ? server.Post(call["path"].Value, call["body"].Value) : server.Get(call["path"].Value))
                .Is(int.Parse(call["status"].Value, null));
        }

        Assert.Equal(3, calls.Count);
        await server.Get("acme/quotas?resource=spend&label=key=search").Has("{items: [{limit: 100, used: 8}, {limit: 25}]}");
        await server.Put("acme/claims/others", "{resources: {gpu: 11}}").Is(403);
        await server.Put("acme:research/claims/training", "{resources: {gpu: 10}}").Is(201);
        await server.Clock("2026-01-03T02:00:00Z");
        await server.Put("acme:research/claims/more", "{resources: {gpu: 1}}").Is(429);
    }

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Yaml();

    [GeneratedRegex(@"^api '?(?<path>[^ ']+)'?( -d '(?<body>[^']*)')? +# (?<status>\d+)", RegexOptions.Multiline)]
    private static partial Regex Call();
}
