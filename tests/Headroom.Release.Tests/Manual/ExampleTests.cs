namespace Headroom.Release.Tests.Manual;

public class ExampleTests
{
    [SkippableTheory]
    [InlineData("tutorial.md", null, 14)]
    [InlineData("reference/usage.md", "## Outside metering", 7)]
    [InlineData("reference/plans.md", null, 4)]
    [InlineData("guides/invoice.md", null, 9)]
    public async Task A_page_runs_as_it_is_written(string page, string? until, int calls)
    {
        await using var run = await ManualRun.StartAsync();

        await run.FollowAsync(page, until);

        Assert.Equal(calls, run.Calls);
    }

    [SkippableFact]
    public async Task The_readmes_definitions_do_the_three_jobs_that_it_claims()
    {
        await using var run = await ManualRun.StartAsync();

        await run.FollowAsync("../README.md", only: "yaml");

        await run.RunAsync("""
            api PUT /v1/scopes/acme/claims/all '{"resources": {"requests.cpu": 64}}' # 201
            api PUT /v1/scopes/acme/claims/more '{"resources": {"requests.cpu": 1}}' # 403
            api POST /v1/scopes/acme/usage '{"id": "a", "resources": {"tokens": "1.5M"}, "labels": {"user": "a"}}' # 201
            api POST /v1/scopes/acme/usage '{"id": "b", "resources": {"tokens": 1}, "labels": {"user": "a"}}' # 429
            api POST /v1/scopes/acme/usage '{"id": "c", "resources": {"tokens": "100k"}, "labels": {"user": "b"}}' # 201
            """).Is(201, "{cost: 1}");
    }

    [SkippableFact]
    public async Task The_budget_recipes_run_as_written_and_hold_what_they_promise()
    {
        await using var run = await ManualRun.StartAsync();

        await run.FollowAsync("guides/budgets.md");

        await run.RunAsync("api GET '/v1/scopes/acme/quotas?resource=spend&label=key=search' # 200").Has("{items: [{limit: 100, used: 8}, {limit: 25}]}");
        await run.RunAsync("""
            api PUT /v1/scopes/acme/claims/others '{"resources": {"gpu": 11}}' # 403
            api PUT /v1/scopes/acme:research/claims/training '{"resources": {"gpu": 10}}' # 201
            api POST /v1/test-clock '{"now": "2026-03-03T02:00:00Z"}' # 200
            api PUT /v1/scopes/acme:research/claims/more '{"resources": {"gpu": 1}}' # 429
            """);
    }
}
