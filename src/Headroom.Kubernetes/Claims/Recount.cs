namespace Headroom.Kubernetes.Claims;

/// <summary>
/// Makes this cluster's claims in a scope equal to what the API server lists now. It trusts neither the caches nor the ledger.
/// </summary>
internal sealed class Recount(OperatorContext context, Tenants tenants, ObjectCounter counter, IReadOnlyList<Informer> informers)
{
    /// <summary>Claims younger than this are left alone: their objects may be on the way, and the two clocks may differ.</summary>
    public TimeSpan Margin => TimeSpan.FromSeconds(context.Settings.HoldSeconds);

    public async Task RunAsync(string scope, CancellationToken stop)
    {
        var asOf = context.Now - Margin;
        Dictionary<string, ClaimContent> existing = [];
        foreach (var (space, _) in tenants.ByOrganization[Tenants.OrganizationOf(scope)].Where(bound => bound.Scope == scope))
        {
            foreach (var informer in informers.Where(informer => informer.IsInstalled))
            {
                foreach (var item in (await context.Cluster.ListAsync(new(informer.Kind, space.Name), stop)).Items)
                {
                    if (Countable(item) is { IsEmpty: false } holding)
                    {
                        existing[Holding.IdOf(item)] = holding.ToContent();
                    }
                }
            }
        }

        var result = await context.Headroom.ReconcileAsync(scope, new() { Owner = context.Owner, AsOf = asOf, Claims = existing }, stop);
        if (result.Status == 404)
        {
            return;
        }

        var (added, changed, removed) = result.Value;
        var mended = added.Count + changed.Count + removed.Count;
        if (mended > 0)
        {
            context.Metrics.Mended(mended);
            context.Log.Mended(scope, added.Count, changed.Count, removed.Count);
        }
    }

    // The watch has raised an event on such an object. It must not keep the others from being counted.
    private Holding? Countable(KubeObject item)
    {
        try
        {
            return counter.Of(item);
        }
        catch (RefusedException)
        {
            return null;
        }
    }
}
