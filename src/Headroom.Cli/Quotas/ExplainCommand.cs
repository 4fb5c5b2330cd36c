using Headroom.Core.Values;

namespace Headroom.Cli.Quotas;

internal sealed class ExplainCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Such as acme:web." };
    private readonly Argument<string> resource = new("resource") { Description = "Such as cpu." };

    private readonly Option<ushort> top = new("--top")
    {
        Description = "How many of the largest users to list.",
        DefaultValueFactory = _ => 10,
        HelpName = "count",
    };

    public ExplainCommand()
        : base("explain", "Show where a limit comes from, and who uses it.") => Takes(scope, resource, top);

    public override IReadOnlyList<string> Examples => ["headroom explain acme:web cpu", "headroom explain acme memory --top 3"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var explanation = await Explanation.ReadAsync(client, ScopePath.Parse(run.Get(scope)), run.Get(resource), run.Get(top), run.Stop);
        return run.Show(explanation, text =>
        {
            PrintOwn(explanation, text);
            PrintAbove(explanation, text);
            PrintUsers(explanation, text);
        });
    }

    private static void PrintOwn(Explanation explanation, Printer text)
    {
        foreach (var (index, quota) in explanation.Quotas.Index())
        {
            string Show(Quantity amount) => Figures.Amount(amount, quota.Unit);
            if (index > 0)
            {
                text.Line();
            }

            var name = Figures.LimitName(quota.Resource, quota.Selector);
            text.Line($"[bold]{name}[/] in [bold]{explanation.Scope}[/]  {Figures.Bar(quota.Used, quota.Limit)}");
            text.Line($"  Used       {Show(quota.Used)}{(quota.Held.Text == "0" ? "" : $", with {Show(quota.Held)} in holds")}"
                + $"{(quota.ResetsAt is { } reset ? $", until the reset at {Figures.Time(reset)}" : "")}");
            if (quota.Reserved is { Text: not "0" } reserved)
            {
                text.Line($"  Reserved   {Show(reserved)}, for its projects");
            }

            text.Line($"  Available  {Show(quota.Available)}");
            text.Line($"  Limit      {(quota.Limit.IsUnlimited ? "none of its own" : Show(quota.Limit))}");
            var width = quota.Sources.Select(source => Show(source.Value).Length).DefaultIfEmpty().Max();
            foreach (var source in quota.Sources.OrderBy(source => source.Mode == "cap"))
            {
                var role = source.Mode switch { "add" => "plus", "cap" => "at most", _ => "base" };
                text.Line($"    [dim]{role,-8}[/] {Show(source.Value).PadRight(width)}  from {Origin(source)}");
            }

            foreach (var each in quota.PerLimits ?? [])
            {
                text.Line($"  And        {Figures.PerLimit(each, quota.Unit)}");
            }

            foreach (var count in index == 0 ? explanation.Counts ?? [] : [])
            {
                var weight = count.Weight.Text == "price" ? "what it costs" : $"{count.Weight} for each {count.Unit ?? 1}";
                var per = count.Per is null ? "" : $" and {count.Per}";
                text.Line($"  Counts     {Figures.LimitName(count.Resource, count.Selector)}: {weight}{per}");
            }
        }
    }

    private static string Origin(QuotaSource source) => source.Kind switch
    {
        "default" => $"the resource's default for each {source.Name}",
        "overhead" => $"the overhead of plan {source.Name}",
        "addon" => $"add-on {source.Name}",
        "floor" => "the floor, as the subscription is not active",
        _ => $"{source.Kind} {source.Name}",
    };

    private static void PrintAbove(Explanation explanation, Printer text) => Section(
        text,
        ["LIMITS ABOVE", ">USED", ">LIMIT", "", "FROM"],
        from above in explanation.Above
        from quota in above.Quotas
        where !quota.Limit.IsUnlimited
        select (Styled[])
        [
            Figures.LimitName(above.Scope, quota.Selector),
            $"{Figures.Short(quota.Used, quota.Unit)}",
            Figures.LimitCell(quota.Limit, quota.Unit),
            Figures.Bar(quota.Used, quota.Limit),
            $"{string.Join(", ", quota.Sources.Select(Origin))}",
        ]);

    private static void PrintUsers(Explanation explanation, Printer text)
    {
        var unit = explanation.Quotas[0].Unit;
        Section(text, ["PROJECT", ">USED"], explanation.Projects.Select(project => (Styled[])
            [$"{project.Scope}", $"{Figures.Short(project.Quotas[0].Used, unit)}"]));
        Section(text, ["CLAIM", "SCOPE", ">AMOUNT", "PHASE", "LABELS"], explanation.Claims.Select(claim => (Styled[])
        [
            $"{claim.Id}",
            $"{claim.Scope}",
            $"{Figures.Short(claim.Resources[explanation.Resource], unit)}",
            $"{claim.Phase}",
            $"{string.Join(", ", claim.Labels.Select(label => $"{label.Key}={label.Value}"))}",
        ]));
        if (explanation.ClaimCount - explanation.Claims.Count is > 0 and var rest)
        {
            text.Line($"[dim]and {Figures.Count(rest, "smaller claim")}[/]");
        }
    }

    private static void Section(Printer text, string[] headings, IEnumerable<Styled[]> rows)
    {
        if (rows.ToList() is [_, ..] some)
        {
            text.Line();
            text.Table(headings, some);
        }
    }
}
