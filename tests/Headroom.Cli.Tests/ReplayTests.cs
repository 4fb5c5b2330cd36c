using System.Globalization;
using Headroom.Cli.Replay;

namespace Headroom.Cli.Tests;

public sealed class ReplayTests : IDisposable
{
    private const string Cpu = "- {kind: Resource, name: cpu, type: allocation}\n";
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [SkippableFact]
    public async Task Each_verdict_on_a_real_cluster_trace_is_that_of_a_naive_count()
    {
        const decimal Mi = 1 << 20;
        var trace = Prerequisites.PublicData("trace/openb_pod_list_default.csv");
        var pods = File.ReadLines(trace).Skip(1).Select(line => line.Split(',')).Select(cell => new NaiveCount.Row(
            cell[0],
            $"cluster:{cell[6]}",
            Number(cell[8]),
            Number(cell[9]),
            new() { ["cpu"] = Number(cell[1]) / 1000m, ["memory"] = Number(cell[2]) * Mi, ["gpu"] = Number(cell[3]) * Number(cell[4]) / 1000m })).ToList();
        Assert.Equal(8152, pods.Count);

        await AssertAgrees(
            pods,
            new()
            {
                [("cluster", "cpu")] = 500,
                [("cluster", "memory")] = 1600 * 1024 * Mi,
                [("cluster", "gpu")] = 45,
                [("cluster:LS", "cpu")] = 400,
                [("cluster:BE", "cpu")] = 60,
                [("cluster:BE", "gpu")] = 4.5m,
            },
            trace,
            "--id name --under cluster --scope qos --start creation_time --end deletion_time "
                + "-r cpu=cpu_milli:m -r memory=memory_mib:Mi -r gpu=num_gpu*gpu_milli:m");
    }

    [Fact]
    public async Task Each_verdict_on_a_crowded_unsorted_history_is_that_of_a_naive_count()
    {
        var random = new Random(7);
        string[] scopes = ["a", "a:x", "a:y", "b:x"];
        var jobs = Enumerable.Range(0, 400).Select(index => (Id: $"job {index}", Start: random.Next(80), Life: random.Next(-1, 80) % 9));
        var rows = jobs.Select(job => new NaiveCount.Row(
            job.Id,
            scopes[random.Next(scopes.Length)],
            job.Start,
            job.Life < 0 ? null : job.Start + job.Life,
            new() { ["cpu"] = random.Next(9) / 4m, ["disks"] = random.Next(4) })).ToList();
        var csv = rows.Select(row => FormattableString.Invariant($"{row.Id},{row.Scope},{row.Start},{row.End},{row.Amounts["cpu"]},{row.Amounts["disks"]}\n"));

        await AssertAgrees(
            rows,
            new() { [("a", "cpu")] = 12, [("a:x", "cpu")] = 4.5m, [("a:y", "disks")] = 7, [("b", "disks")] = 8 },
            shell.Write("jobs.csv", "id,scope,start,end,cpu,disks\n" + string.Concat(csv)),
            "-r cpu -r disks");
    }

    [Fact]
    public async Task The_sample_history_shows_peaks_and_refusals_for_each_limit()
    {
        var (history, limits) = (Shell.Sample("platform-history.csv"), Shell.Sample("platform.yaml"));
        var ran = await shell.Run("replay -r cpu -r memory=memory_gib:Gi -r gpu -l region --verdicts", history, "-f", limits).Ends();
        Assert.Subset(
            ran.Lines.ToHashSet(),
            new HashSet<string>
            {
                "2 storefront acme:web 2026-03-02 08:00:00Z passed",
                "6 train-2 acme:research 2026-03-03 10:00:00Z refused cpu (region=eu) in acme:research",
                "cpu (region=eu) 20 24 ████████░░ 83% 1",
                "acme:web cpu 10 16 ██████░░░░ 62% 1",
                "acme:research 5 2 40.0%",
                "4 of 11 rows would have been refused, from 2026-03-02 08:00:00Z to 2026-03-13 20:00:00Z.",
            });
    }

    [Fact]
    public async Task Time_passes_for_temporary_grants()
    {
        var report = await Replay(
            Cpu + "- {kind: Grant, scope: a, name: base, limits: [{resource: cpu, value: 1}]}\n"
                + "- {kind: Grant, scope: a, name: more, mode: add, notBefore: 2026-01-02, expiresAt: 2026-01-04, limits: [{resource: cpu, value: 9}]}",
            "scope,start,end,cpu\na,2026-01-01,,2\na,2026-01-02,,2\na,2026-01-04,,2\n",
            "-r cpu");
        Assert.Equal(["refused", "passed", "refused"], report.Verdicts!.Select(row => row.Verdict));
    }

    [Fact]
    public async Task Metered_rows_are_usage_and_count_in_their_period()
    {
        var report = await Replay(
            "{kind: Resource, name: calls, type: metered, period: day, defaults: {organization: 10}}",
            "scope,start,calls\na,2026-01-01 09:00,7\na,2026-01-01 23:59,4\na,2026-01-02 00:00,9\n",
            "-r calls");
        Assert.Equal(["passed", "refused", "passed"], report.Verdicts!.Select(row => row.Verdict));
        Assert.Equal(("9", 1), (report.Limits.Single().Peak.Text, report.Limits.Single().Refused));
    }

    [Fact]
    public async Task A_budget_is_reported_in_money_with_its_peak_whether_or_not_it_refuses()
    {
        var report = await Replay(
            """
            - {kind: Resource, name: calls, type: metered}
            - {kind: Tariff, name: calls, resource: calls, price: 0.5}
            - {kind: Resource, name: spend, type: metered, dimensions: [key], counts: [{resource: calls, weight: price}]}
            - {kind: Grant, scope: a, name: budget, limits: [{resource: spend, value: 100}, {resource: spend, value: 10, per: [key]}]}
            """,
            "scope,start,calls,key\na,2026-01-01,12,web\na,2026-01-02,9,web\na,2026-01-03,7,web\na,2026-01-04,3,app\n",
            "-r calls -l key");

        Assert.Equal(
            [("100", "11", "EUR", 0), ("10", "1.5", "EUR", 0), ("10", "9.5", "EUR", 1)],
            report.Limits.Where(limit => limit.Resource == "spend").Select(limit => (limit.Limit.Text, limit.Peak.Text, limit.Unit, limit.Refused)));
    }

    [Fact]
    public async Task Hours_peak_when_their_period_or_the_history_ends_though_no_row_begins_then()
    {
        var report = await Replay(
            """
            - {kind: Resource, name: gpu, type: allocation}
            - {kind: Resource, name: hours, type: metered, period: day, counts: [{resource: gpu, weight: 1, per: hour}], defaults: {organization: 30}}
            """,
            """
            scope,start,end,gpu
            long,2026-01-01 20:00,2026-01-03 01:00,2
            long,2026-01-02 16:00,2026-01-02 17:00,1
            short,2026-01-01 09:00,2026-01-01 12:30,4
            open,2026-01-04 01:00,,3
            short,2026-01-04 05:00,2026-01-04 06:00,1
            """,
            "-r gpu");

        Assert.Equal(
            [("long", "48", 1), ("open", "15", 0), ("short", "14", 0)],
            report.Limits.Where(limit => limit.Resource == "hours").Select(limit => (limit.Scope, limit.Peak.Text, limit.Refused)));
    }

    [Fact]
    public async Task Warnings_offerings_and_the_limit_on_projects_are_reported()
    {
        var report = await Replay(
            "- {kind: Resource, name: cpu, type: allocation, onExceed: warn}\n- {kind: Offering, name: pool, limits: [{resource: cpu, value: 5}]}\n"
                + "- {kind: Grant, scope: a, name: base, limits: [{resource: cpu, value: 3}, {resource: projects, value: 1}]}",
            "scope,start,end,pool\na:one,1,,pool\na:two,2,,pool\na:one,3,,pool\nb,4,,pool\nA,5,,\n",
            "-r cpu=2 --offering pool");
        Assert.Equal(["passed", "refused", "warned", "refused", "passed"], report.Verdicts!.Select(row => row.Verdict));
        Assert.Equal(
            [("a", "cpu", "4", 1, 0), ("a", "projects", "1", 0, 1), ("pool", "cpu", "4", 0, 1)],
            report.Limits.Where(limit => !limit.Limit.IsUnlimited)
                .Select(limit => (limit.Scope, limit.Resource, limit.Peak.Text, limit.Warned, limit.Refused)));
        Assert.Contains("Letter case matters", Assert.Single(report.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task What_had_to_be_assumed_about_a_file_is_said()
    {
        var file = shell.Write("HISTORY.CSV", "id,scope,start,end,cpu\nKraków,a,2026-01-01,,\n", Engine.Files.TextFiles.EncodingNamed("windows-1250"));
        var limits = shell.Write("limits.yaml", Cpu + "- {kind: Resource, name: jobs, type: allocation}");
        var ran = await shell.Run("replay -r cpu -r jobs=1", file, "-f", limits).Ends(saying: "read as Windows-1252, so line 2 has \"Kraków\"");
        Assert.Contains("read as UTC", ran.Error, StringComparison.Ordinal);
        Assert.Contains("Zero is taken for 1 empty amount, the first at line 2, column cpu", ran.Error, StringComparison.Ordinal);

        ran = await shell.Run("replay -r cpu -r jobs=1 --encoding windows-1250 --time-zone Europe/Warsaw", file, "-f", limits).Ends();
        Assert.DoesNotContain("read as", ran.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("id,scope,start,end,cpu\nx,a,1,5,1\nx,a,4,9,1\n", "-r cpu", "line 3: \"x\" in a is already counted from line 2")]
    [InlineData("scope,start,end,cpu\na,5,4,1\n", "-r cpu", "line 2, column end: \"4\" is before the start")]
    [InlineData("scope,start,end,cpu\na,,4,1\n", "-r cpu", "line 2, column start: is empty")]
    [InlineData("scope,start,end,cpu\nmy team,1,4,1\n", "-r cpu", "line 2, scope: \"my team\"")]
    [InlineData("scope,start,end,cpu\na,1,4,-1\n", "-r cpu", "has no row that holds usage")]
    [InlineData("scope,start,end,cpu\na,1,4,500m\n", "-r cpu=cpu:m", "has a unit of its own")]
    [InlineData("scope,start,stop,cpu\na,1,4,1\n", "-r cpu", "there is no column \"end\"")]
    [InlineData("scope,start,end,cpu\n", "-r cpu", "has no rows")]
    [InlineData("scope,start,end,cpu\na,1,4,1\n", "-r cores=cpu", "the limits define no such resource. They have cpu.")]
    public async Task A_history_that_makes_no_sense_is_an_error_that_says_where(string csv, string flags, string message) =>
        await shell.Pipe(csv, $"replay - {flags} -f", shell.Write("limits.yaml", Cpu)).Ends(ExitCode.Error, message);

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private async Task<ReplayReport> Replay(string limits, string csv, string flags) =>
        (await shell.Pipe(csv, $"replay - {flags} --verdicts -o json -f", shell.Write("limits.yaml", limits)).Ends()).As<ReplayReport>();

    private async Task AssertAgrees(List<NaiveCount.Row> rows, Dictionary<(string Scope, string Resource), decimal> limits, string file, string flags)
    {
        var resources = rows[0].Amounts.Keys.Select(name => $"- {{kind: Resource, name: {name}, type: allocation}}\n");
        var grants = limits.Select(limit => (limit.Key.Scope, limit.Key.Resource, limit.Value)).Select(limit => FormattableString.Invariant(
            $"- {{kind: Grant, scope: '{limit.Scope}', name: {limit.Resource}, limits: [{{resource: {limit.Resource}, value: {limit.Value}}}]}}\n"));
        var yaml = string.Concat(resources.Concat(grants));
        var report = await Replay(yaml, await File.ReadAllTextAsync(file), flags);
        var expected = new NaiveCount(rows, limits);

        Assert.Equal(rows.Select(row => row.Id), report.Verdicts!.Select(row => row.Id));
        Assert.All(report.Verdicts!, row =>
        {
            Assert.Equal(expected.Over[row.Id!], row.Violations.Select(over => (over.Scope, over.Resource)).ToHashSet());
            Assert.Equal(expected.Over[row.Id!].Count == 0 ? "passed" : "refused", row.Verdict);
        });
        Assert.Equal(expected.Peaks, report.Limits.ToDictionary(limit => (limit.Scope, limit.Resource), limit => limit.Peak.ToDecimal()));
        Assert.All(limits.Keys, key => Assert.Equal(
            expected.Over.Values.Count(over => over.Contains(key)), report.Limits.Single(limit => (limit.Scope, limit.Resource) == key).Refused));

        // The comparison means something only if every limit refused some rows, and most rows passed.
        Assert.All(limits.Keys, key => Assert.Contains(expected.Over.Values, over => over.Contains(key)));
        Assert.InRange(report.Refused, 1, rows.Count / 2);
    }
}
