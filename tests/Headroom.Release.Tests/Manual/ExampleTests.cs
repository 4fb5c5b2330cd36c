namespace Headroom.Release.Tests.Manual;

public class ExampleTests
{
    [SkippableTheory]
    [InlineData("tutorial.md", null, 14)]
    [InlineData("usage.md", "## Outside metering", 7)]
    [InlineData("plans.md", null, 4)]
    [InlineData("invoice.md", null, 9)]
    public async Task A_page_runs_as_it_is_written(string page, string? until, int calls)
    {
        await using var run = await ManualRun.StartAsync();

        await run.FollowAsync(page, until);

        Assert.Equal(calls, run.Calls);
    }

    [SkippableFact]
    public async Task The_budget_recipes_run_as_written_and_hold_what_they_promise()
    {
        await using var run = await ManualRun.StartAsync();

        await run.FollowAsync("budgets.md");

        await run.RunAsync("api GET '/v1/scopes/acme/quotas?resource=spend&label=key=search' # 200").Has("{items: [{limit: 100, used: 8}, {limit: 25}]}");
        await run.RunAsync("""
            api PUT /v1/scopes/acme/claims/others '{"resources": {"gpu": 11}}' # 403
            api PUT /v1/scopes/acme:research/claims/training '{"resources": {"gpu": 10}}' # 201
            api POST /v1/test-clock '{"now": "2026-03-03T02:00:00Z"}' # 200
            api PUT /v1/scopes/acme:research/claims/more '{"resources": {"gpu": 1}}' # 429
            """);
    }
}
