using Headroom.Client;
using Headroom.Core.Values;

namespace Headroom.Cli.Quotas;

/// <summary>Everything that affects one resource in one scope. This is also the shape of <c>explain -o json</c>.</summary>
/// <param name="Scope">The scope's path.</param>
/// <param name="Resource">The resource's name.</param>
/// <param name="Quotas">The scope's own limits, with their sources.</param>
/// <param name="Above">The limits of the scope's ancestors, nearest first. They apply to it too.</param>
/// <param name="Projects">Its direct children that use some, the largest first.</param>
/// <param name="Claims">The largest claims in it and below it.</param>
/// <param name="ClaimCount">How many such claims there are in all.</param>
internal sealed record Explanation(
    string Scope,
    string Resource,
    IReadOnlyList<QuotaRow> Quotas,
    IReadOnlyList<ScopeQuotas> Above,
    IReadOnlyList<ScopeQuotas> Projects,
    IReadOnlyList<ClaimReply> Claims,
    int ClaimCount)
{
    /// <summary>What the resource is counted from, if it is.</summary>
    public IReadOnlyList<ResourceCount>? Counts { get; init; }

    public static async Task<Explanation> ReadAsync(
        HeadroomClient client, ScopePath scope, string resource, int top, CancellationToken stop)
    {
        var own = await client.ListQuotasAsync(scope.Text, resource, stop).ToListAsync(stop);
        if (own.Count == 0)
        {
            var enabled = (await client.GetFeatureAsync(scope.Text, resource, stop)).Value.Enabled;
            throw new CommandException(
                $"{resource} is a feature, which has no limit or use to explain. It is {(enabled ? "on" : "off")} in {scope}.");
        }

        // A scoped token can't read anything above its scope.
        var sight = ScopePath.TryParse((await client.WhoAmIAsync(stop)).Value.Scope);
        var above = ScopeTree.Lineage(scope).SkipLast(1).Reverse().Where(path => sight?.Contains(path) ?? true);
        var children = await client.ListDefinitionsAsync<ScopeDefinition>(scope.Text, stop)
            .Select(each => ScopePath.Parse(each.Name)).Where(path => path.Parent == scope).ToListAsync(stop);
        var projects = await ScopeQuotas.ReadAsync(client, children, resource, stop);
        var claims = await client.ListClaimsAsync(scope.Text, subtree: true, resource, cancellationToken: stop)
            .Where(claim => claim.Phase != "pending").ToListAsync(stop);
        return new(
            scope.Text,
            resource,
            own,
            await ScopeQuotas.ReadAsync(client, above, resource, stop),
            [.. projects.Where(each => Used(each).IsPositive).OrderByDescending(Used).Take(top)],
            [.. claims.OrderByDescending(claim => Exactly(claim.Resources[resource])).Take(top)],
            claims.Count)
        {
            Counts = (await client.GetDefinitionAsync<ResourceDefinition>(resource, cancellationToken: stop)).Value.Counts,
        };
    }

    private static Amount Used(ScopeQuotas scope) => Exactly(scope.Quotas[0].Used);

    private static Amount Exactly(Quantity amount) => Amount.ParseTotal(amount.Text);
}
