using Headroom.Client;
using Headroom.Core.Values;

namespace Headroom.Cli.Quotas;

internal sealed class QuotasCommand : RemoteCommand
{
    private readonly Argument<string?> scope = new("scope")
    {
        Description = "The top of the tree (default: all that the token sees).",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> resource = new("--resource", "-r") { Description = "Only this resource." };
    private readonly Option<byte?> depth = new("--depth") { Description = "How many levels to show below the top.", HelpName = "levels" };
    private readonly Option<bool> all = new("--all") { Description = "Also show what is neither limited nor used." };

    public QuotasCommand()
        : base("quotas", "Show the tree of scopes, with each one's limits and use.") => Takes(scope, resource, depth, all);

    public override IReadOnlyList<string> Examples =>
        ["headroom quotas", "headroom quotas acme -r cpu", "headroom quotas --depth 0 -o json"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var tree = await client.ListDefinitionsAsync<ScopeDefinition>(run.Get(scope), run.Stop)
            .Select(each => ScopePath.Parse(each.Name)).OrderBy(path => path.Text, ScopeTree.Order).ToListAsync(run.Stop);
        var scopes = tree.FindAll(path => path.Depth - tree[0].Depth <= (run.Get(depth) ?? ScopePath.MaxDepth));
        var quotas = await ScopeQuotas.ReadAsync(client, scopes, run.Get(resource), run.Stop);
        return run.Show(quotas, text => Print(scopes, quotas, run.Get(all) || run.Get(resource) is not null, text));
    }

    private static void Print(List<ScopePath> scopes, List<ScopeQuotas> quotas, bool all, Printer text)
    {
        if (scopes.Count == 0)
        {
            text.Line($"There are no scopes yet. Make some with headroom apply.");
            return;
        }

        List<Styled[]> rows = [];
        foreach (var (path, guides, own) in scopes.Zip(ScopeTree.Guides(scopes), quotas))
        {
            Styled name = $"[dim]{guides.First}[/][bold]{(guides.First.Length == 0 ? path.Text : path.Leaf)}[/]";
            var shown = own.Quotas.Where(quota => all || IsLimitedOrUsed(quota)).Select(Cells).DefaultIfEmpty([]);
            rows.AddRange(shown.Select((cells, index) => (Styled[])[index == 0 ? name : Styled.Of($"[dim]{guides.Below}[/]"), .. cells]));
        }

        text.Table(["SCOPE", "RESOURCE", ">USED", ">LIMIT", "", ">AVAILABLE", ""], rows);
    }

    private static bool IsLimitedOrUsed(QuotaRow quota) =>
        quota is not { Limit.IsUnlimited: true, Used.Text: "0", Included: null, PerLimits: null, Reserved: null or { Text: "0" } };

    private static Styled[] Cells(QuotaRow quota) =>
    [
        Figures.LimitName(quota.Resource, quota.Selector),
        $"{Figures.Short(quota.Used, quota.Unit)}",
        Figures.LimitCell(quota.Limit, quota.Unit),
        Figures.Bar(quota.Used, quota.Limit),
        $"{Figures.Short(quota.Available, quota.Unit)}",
        $"[dim]{Notes(quota)}[/]",
    ];

    private static string Notes(QuotaRow quota) => string.Join(", ", new[]
    {
        quota.Held.Text == "0" ? null : $"{Figures.Short(quota.Held, quota.Unit)} held",
        quota.Reserved is { Text: not "0" } reserved ? $"{Figures.Short(reserved, quota.Unit)} reserved" : null,
        quota.PerLimits is { } limits ? string.Join(", ", limits.Select(each => Figures.PerLimit(each, quota.Unit))) : null,
        quota.Included is { } included ? $"{Figures.Short(included, quota.Unit)} included" : null,
        quota is { ResetsAt: { } reset, Limit.IsUnlimited: false } ? $"resets {Figures.Moment(reset)}" : null,
    }.OfType<string>());
}
