namespace Headroom.Cli.Tests;

public class ReportAndEraseTests
{
    private const string Given = "[{kind: Resource, name: cpu, type: allocation}, {kind: Scope, name: acme}, {kind: Scope, name: globex}]";

    [SkippableTheory, BothStores]
    public async Task A_report_is_csv_or_json_lines_of_a_store_that_is_being_served(StoreKind kind)
    {
        await using var server = await TestServer.StartAsync(kind, Given);
        using var shell = new Shell(server);
        string[] store = server.Storage.Database is { } database ? ["--database", database] : ["--data", server.Storage.Folder];
        await server.Put("acme/claims/old", "{resources: {cpu: 1}}").Is(201);
        await server.Clock("2026-01-02T00:00:00Z");
        await server.Put("acme/claims/new", "{resources: {cpu: 500m}, labels: {team: a}}").Is(201);
        await server.Put("globex/claims/other", "{resources: {cpu: 3}}").Is(201);

        Assert.Equal(
            "organization,scope,id,resource,amount,phase,labels,offering,owner,since,expires_at\r\n"
            + "acme,acme,old,cpu,1,granted,{},,,2026-01-01T00:00:00Z,\r\n",
            (await shell.Run("report claims --to 2026-01-02", store).Ends()).Out);
        Assert.Equal(
            """{"organization":"acme","scope":"acme","id":"new","resource":"cpu","amount":"0.5","phase":"granted","labels":{"team":"a"},"""
            + "\"offering\":null,\"owner\":null,\"since\":\"2026-01-02T00:00:00Z\",\"expires_at\":null}\n",
            (await shell.Run("report claims --from 2026-01-02 --organization acme -o json", store).Ends()).Out);
        await shell.Run("report claims --organization acne", store).Ends(ExitCode.Error, "nothing of an organization named acne");
        await shell.Run("report claims --organization acme:web", store).Ends(ExitCode.Usage, "--organization takes");
        await shell.Run("report claims --from 2026-02-01 --to 2026-01-01", store).Ends(ExitCode.Usage, "--to must not");
        await shell.Run("report tokens", store).Ends(ExitCode.Usage, "invoices");
    }

    [Fact]
    public async Task Erasing_asks_first_and_takes_only_a_deleted_organization()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);
        await shell.Run("erase acme --yes").Ends(ExitCode.Error, "acme exists");
        await server.Delete("acme").Is(204);
        await server.Delete("globex").Is(204);

        await shell.Run("erase acme").Ends(ExitCode.Error, "Nothing was erased");
        await shell.Pipe("globex\n", "erase acme").Ends(ExitCode.Error, "Nothing was erased");
        Assert.StartsWith("Erased ", (await shell.Pipe("acme\n", "erase acme").Ends(saying: "for good")).Out, StringComparison.Ordinal);
        await shell.Run("erase globex -y").Ends();

        await shell.Run("erase acme -y").Ends(ExitCode.Error, "no deleted organization");
    }

    [Fact]
    public async Task The_audit_log_is_searched_by_action_subject_and_time()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);
        foreach (var (day, id) in new[] { (2, "a"), (3, "a"), (3, "b"), (4, "a") })
        {
            await server.Clock($"2026-01-0{day}T00:00:00Z");
            await server.Put($"acme/claims/{id}", "{resources: {cpu: 1}}").Is(201);
            await server.Delete($"acme/claims/{id}").Is(204);
        }

        var found = await shell.Run("audit acme --action claim.put --subject a --from 2026-01-03 --to 2026-01-04 -o json").Ends();

        Assert.Equal([(3, "claim.put", "a")], found.As<AuditRow[]>().Select(row => (row.Time.Day, row.Action, row.Subject)));
    }
}
