using System.Text;
using System.Text.Json.Nodes;

namespace Headroom.Cli.Tests;

[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "xunit disposes it through IAsyncLifetime.")]
public sealed class RemoteCommandTests : IAsyncLifetime
{
    private TestServer server = null!;
    private Shell shell = null!;

    public async Task InitializeAsync()
    {
        server = await TestServer.StartAsync(given: await File.ReadAllTextAsync(Shell.Sample("platform.yaml")));
        shell = new(server);
    }

    public async Task DisposeAsync()
    {
        shell.Dispose();
        await server.DisposeAsync();
    }

    [Fact]
    public async Task A_customer_is_signed_up_once_and_its_name_stays_text()
    {
        const string Name = "[red]auth0|𠮷?#";

        var first = await shell.Run("signup --credit 5 --time-zone Asia/Tokyo --email jo@example.com --display-name Jo", Name).Ends();
        var again = await shell.Run("signup --credit 5", Name).Ends();
        await shell.Run("signup other --trial").Ends(ExitCode.Error, "trialDays");

        Assert.Equal($"Signed up {Name} without a subscription.", first.Lines[0]);
        Assert.Equal($"{Name} exists already, without a subscription. Nothing was changed.", again.Lines[0]);
        await server.Get(Uri.EscapeDataString(Name)).Has("{displayName: Jo, timeZone: Asia/Tokyo}");
        await server.Get($"{Uri.EscapeDataString(Name)}/balance").Has("{balance: 5}");
        Assert.Contains(Name, (await shell.Run("quotas", Name).Ends()).Out, StringComparison.Ordinal);
        Assert.Contains("/sign-in/once/", (await shell.Run("token link", Name).Ends()).Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_token_can_be_made_to_expire_and_not_to_define()
    {
        await shell.Run("token create --role service --no-define --expires 2026-02-01").Ends();

        await server.Get("/v1/tokens").Has("{items: [{define: false, expiresAt: '2026-02-01T00:00:00Z'}]}");
        Assert.Matches(@"service \(no define\).*2026-02-01", (await shell.Run("token list").Ends()).Out);
    }

    [Fact]
    public async Task Exit_codes_tell_a_refusal_from_an_error()
    {
        var granted = await shell.Run("claim acme:web vm cpu=4 memory=8Gi -l region=eu").Ends();
        Assert.Equal("Granted vm in acme:web: cpu 4 cores, memory 8 GiB", granted.Lines[0]);
        await server.Get("acme:web/claims/vm").Has("{resources: {cpu: 4}, labels: {region: eu}}");

        var refused = await shell.Run("claim acme:web big cpu=13 -o json").Ends(ExitCode.Refused, "1 core over");
        Assert.Equal("acme:web", refused.As<Problem>().Violations![0].Scope);
        await shell.Run("claim acme:web vm disks=1").Ends(ExitCode.Error, "not registered");
        await shell.Run("claim acme:web vm cpu=1 --token wrong").Ends(ExitCode.Error, "does not accept the token");
        await shell.Run("claim acme:web vm cpu=1 --token", await server.Token("viewer")).Ends(ExitCode.Error);
    }

    [Fact]
    public async Task A_claim_can_be_tried_held_queued_and_released()
    {
        Assert.StartsWith("Would grant", (await shell.Run("claim acme:web vm cpu=16 --dry-run").Ends()).Out, StringComparison.Ordinal);
        await server.Get("acme:web/claims/vm").Is(404);
        Assert.EndsWith("until 2026-01-01 00:01:00Z", (await shell.Run("claim acme:web vm cpu=16 --ttl 60").Ends()).Lines[0], StringComparison.Ordinal);
        Assert.Equal("pending", (await shell.Run("claim acme:web @next cpu=1 --wait -o json").Ends()).As<ClaimReply>().Phase);

        Assert.StartsWith("Released", (await shell.Run("release acme:web vm").Ends()).Out, StringComparison.Ordinal);
        await server.Get("acme:web/claims/@next").Has("{phase: granted}");
        Assert.Contains("nothing to release", (await shell.Run("release acme:web vm").Ends()).Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Quotas_shows_the_tree_with_bars_and_units()
    {
        await shell.Run("claim acme:web vm memory=48Gi").Ends();
        await server.Put("acme-labs").Is(201);
        Assert.Equal(
            [
                "SCOPE RESOURCE USED LIMIT AVAILABLE",
                "acme memory 48 GiB 192 GiB ███░░░░░░░ 25% 144 GiB",
                "├─ research memory 0 B - 144 GiB",
                "└─ web memory 48 GiB 64 GiB ████████░░ 75% 16 GiB",
                "acme-labs memory 0 B 32 GiB ░░░░░░░░░░ 0% 32 GiB",
            ],
            (await shell.Run("quotas -r memory").Ends()).Lines[..5]);
        var organizations = (await shell.Run("quotas --depth 0 -o json").Ends()).As<JsonArray>();
        Assert.Equal(["acme", "acme-labs", "globex"], organizations.Select(each => (string?)each!["scope"]));
    }

    [Fact]
    public async Task Explain_gives_the_sources_and_the_users_that_the_token_may_see()
    {
        await shell.Run("claim acme:web small cpu=2").Ends();
        await shell.Run("claim acme:research large cpu=10").Ends();
        var lines = (await shell.Run("explain acme cpu --top 1").Ends()).Lines;
        Assert.Subset(
            lines.ToHashSet(),
            new HashSet<string>
            {
                "Limit 48 cores", "base 8 cores from plan starter", "plus 40 cores from grant contract",
                "acme:research 10", "large acme:research 10 granted", "and 1 smaller claim",
            });

        Assert.Contains("acme 12 48 ███░░░░░░░ 25% plan starter, grant contract", (await shell.Run("explain acme:web cpu").Ends()).Lines);
        var scoped = await shell.Run("explain acme:web cpu --token", await server.Token("viewer", "acme:web")).Ends();
        Assert.DoesNotContain("starter", scoped.Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Audit_lists_refusals_newest_first()
    {
        await shell.Run("claim acme:web first cpu=17").Ends(ExitCode.Refused);
        await shell.Run("claim acme:web fits cpu=1").Ends();
        await shell.Run("claim acme:web second cpu=18").Ends(ExitCode.Refused);
        Assert.Equal(["second", "first"], (await shell.Run("audit acme --refused -o json").Ends()).As<AuditRow[]>().Select(row => row.Subject));
        Assert.Equal("2026-01-01 00:00:00Z operator claim.put acme:web fits cpu 1 core", (await shell.Run("audit acme -n 2").Ends()).Lines[2]);
    }

    [Fact]
    public async Task A_new_tokens_secret_is_all_of_standard_output_and_works_until_revoked()
    {
        var secret = (await shell.Run("token create --role viewer --scope acme").Ends()).Out.TrimEnd();
        await server.Get("acme/quotas", secret).Is(200);
        var listed = await shell.Run("token list -o json").Ends();
        Assert.DoesNotContain(secret, listed.Out, StringComparison.Ordinal);

        await shell.Run("token revoke", listed.As<TokenReply[]>().Single().Id).Ends();
        await server.Get("acme/quotas", secret).Is(401);
    }

    [Fact]
    public async Task Several_files_are_applied_all_or_none_and_a_fault_names_its_file_and_line()
    {
        var scope = shell.Write("scope.YML", "kind: Scope\r\nname: initech\r\n", Encoding.Unicode);
        var grant = "kind: Grant\nscope: initech\nname: trial\nlimits:\n  - {resource: cpus, value: 2}\n";
        await shell.Run("apply -f", scope, "-f", shell.Write("grant.yaml", grant))
            .Ends(ExitCode.Error, "grant.yaml: document 1 (Grant \"trial\"), line 5: limits[0].resource");
        await server.Get("initech").Is(404);

        shell.Write("grant.yaml", grant.Replace("cpus", "cpu", StringComparison.Ordinal));
        Assert.Contains("2 created.", (await shell.Run("apply -f", shell.Folder).Ends()).Lines);
        await server.Quota("initech", "cpu").Has("{limit: 2}");
    }

    [Fact]
    public async Task A_dry_run_says_who_would_be_over_and_stores_nothing()
    {
        await shell.Run("claim acme:web vm memory=8Gi").Ends();
        var ran = await shell.Pipe("{kind: Grant, scope: 'acme:web', name: budget, limits: [{resource: memory, value: 4Gi}]}", "apply -f - --dry-run").Ends();
        Assert.Contains("! acme:web has 8 GiB of memory, over its limit of 4 GiB.", ran.Lines);
        await server.Quota("acme:web", "memory").Has("{limit: 68719476736}");
    }

    [Theory]
    [InlineData("2026-02-13", "2026-02-13T00:00:00Z")]
    [InlineData("2026-02-13 09:30:00 +01:00", "2026-02-13T08:30:00Z")]
    [InlineData("02.03.2026", "2026-03-02T00:00:00Z")]
    [InlineData("2/13/2026 9:30 PM", "2026-02-13T21:30:00Z")]
    [InlineData("02/03/2026", null)]
    public async Task A_date_in_YAML_may_be_spelled_in_any_way_that_has_one_meaning(string written, string? stored)
    {
        var applying = shell.Pipe($"kind: Grant\nscope: acme\nname: g\nlimits: []\nexpiresAt: {written}\n", "apply -f -");
        await (stored is null ? applying.Ends(ExitCode.Error, "line 5: expiresAt: \"02/03/2026\" could be 2 March 2026 or 3 February 2026") : applying.Ends());
        await server.Get("acme/grants/g").Is(stored is null ? 404 : 200, stored is null ? null : $"{{expiresAt: '{stored}'}}");
    }

    [Fact]
    public async Task An_export_applies_back_unchanged_here_and_makes_the_same_elsewhere()
    {
        string[] awkward =
            ["null", "~", "", "no", "010", " padded ", "a: b # c", "two\nlines\r\n", "*alias", "<<", "Zoë 🙂", "esc\u001b\u0085", "a, [b]", "trailing "];
        await server.Send(HttpMethod.Post, "/v1/apply", System.Net.Http.Json.JsonContent.Create(awkward.Select((text, index) => new GrantDefinition
        {
            Scope = "acme",
            Name = $"g{index}",
            Reason = text,
            ExpiresAt = new DateTimeOffset(2027, 1, 1, 0, 0, 0, 250, TimeSpan.Zero),
            Limits =
            [
                new() { Resource = "cpu", Value = "1500m", Selector = new() { MatchLabels = new Dictionary<string, string> { ["region"] = $"0{index}" } } },
            ],
        }), options: HeadroomJson.Options)).Is(200);
        var yaml = (await shell.Run("export").Ends()).Out;
        Assert.Contains("{resource: memory, value: 64Gi}", yaml, StringComparison.Ordinal);
        Assert.All((await shell.Pipe(yaml, "apply -f - -o json").Ends()).As<ApplyReply>().Changes, change => Assert.Equal("unchanged", change.Change));

        await using var other = await TestServer.StartAsync(given: yaml);
        Assert.Equal((await server.Get("/v1/export")).Text, (await other.Get("/v1/export")).Text);
    }

    [Fact]
    public async Task An_import_counts_each_row_once_however_often_and_however_saved()
    {
        const string Import = "usage import - -r api-calls";
        await server.Clock("2026-01-20T00:00:00Z");
        var first = "time,scope,api-calls\n2026-01-13T10:00:00Z,acme:web,60000.5\n2026-01-13T10:00:00Z,acme:web,60000.5\n";
        await shell.Pipe(first, $"{Import} --dry-run").Ends();
        await server.Quota("acme", "api-calls").Has("{used: 0}");
        Assert.Equal("2 rows: 2 recorded, 0 already there.", (await shell.Pipe(first, Import).Ends()).Lines[0]);

        var extended = "Scope;API calls;Time\nacme;7;14.01.2026\nacme:web;60.000,50;13.01.2026 11:00\nacme:web;60000,5;13.01.2026 11:00\n";
        Assert.Equal("3 rows: 1 recorded, 2 already there.", (await shell.Pipe(extended, $"{Import} --time-zone Europe/Berlin").Ends()).Lines[0]);
        await server.Quota("acme", "api-calls").Has("{used: 120008}");
    }

    [Fact]
    public async Task An_import_names_the_rows_that_fail_and_records_the_rest()
    {
        var rows = string.Concat(Enumerable.Range(0, 1200).Select(index => $"u{index},2026-01-01T00:00:00Z,{(index == 1100 ? "nobody" : "acme")},1\n"));
        var ran = await shell.Pipe("id,time,scope,n\n" + rows, "usage import - -r api-calls=n").Ends(ExitCode.Error, "line 1102: There is no scope \"nobody\"");
        Assert.Equal("1,200 rows: 1,199 recorded, 0 already there, 1 failed.", ran.Lines[0]);
        await server.Quota("acme", "api-calls").Has("{used: 1199}");
    }

    [Fact]
    public async Task A_file_that_cannot_be_read_to_its_end_imports_nothing()
    {
        await shell.Pipe("time,scope,n\n2026-01-01,acme,1\n2026-01-01,acme,many\n", "usage import - -r api-calls=n").Ends(ExitCode.Error, "line 3, column n");
        await server.Quota("acme", "api-calls").Has("{used: 0}");
    }
}
