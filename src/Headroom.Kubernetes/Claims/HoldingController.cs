using System.Collections.Concurrent;

namespace Headroom.Kubernetes.Claims;

/// <summary>
/// Keeps a granted claim for each object that exists, and none for any other: it confirms admission's holds, resizes and
/// releases.
/// </summary>
internal sealed class HoldingController(OperatorContext context, ServerView server, Tenants tenants, RuleBook rules, ObjectCounter counter)
    : IController
{
    // Passes mostly wait for the server, and the client folds those that wait together into one request.
    private const int Workers = 128;

    public async Task StartAsync(Crew crew)
    {
        var ruled = rules.FixFor(crew, waits: false);
        await server.KnownAsync(crew.Stop);

        // The claims are read before the objects, so a claim without an object is truly left over, and not just ahead of the cache.
        var ledger = await Ledger.ReadAsync(context, crew.Stop);
        var queue = crew.Queue<string>("holdings");
        ConcurrentDictionary<string, (KubeObject Item, bool IsGone)> seen = [];
        void Note(Change change)
        {
            var id = Holding.IdOf(change.Item);
            seen[id] = (change.Item, change.After is null);
            queue.Add(id);
        }

        List<Informer> informers =
        [
            .. BuiltInUsage.Kinds.Select(kind => crew.Watch(kind, Note)),
            .. ruled.Select(rule => crew.Watch(new Informer(new(rule.Target), context) { MayBeForbidden = true }, Note)),
        ];
        IEnumerable<string> IdsIn(string space) => informers.SelectMany(informer => informer.In(space)).Select(Holding.IdOf);
        tenants.Changed.Listen(space => queue.AddAll(space is null ? seen.Keys : IdsIn(space)), crew.Stop);
        queue.AddAll(ledger.Ids);

        var recounts = crew.Queue<string>("recounts");
        var recount = new Recount(context, tenants, counter, informers);
        crew.Every(context.Settings.Recount, () => recounts.AddAll(tenants.Bound.Select(bound => bound.Scope)));
        crew.Work(recounts, 1, scope => recount.RunAsync(scope, crew.Stop));
        crew.Work(queue, Workers, async id =>
        {
            if (!seen.TryGetValue(id, out var last) || last.IsGone)
            {
                await ledger.ReleaseAsync(id, last.Item is null ? null : tenants.ScopeOf(last.Item.Namespace), crew.Stop);
                seen.TryRemove(KeyValuePair.Create(id, last));
                return;
            }

            if (await ConfirmAsync(id, last.Item, ledger, crew.Stop) is { } overdrawn)
            {
                // What exists counts even over the limit, and only a recount may say so. It spares claims that were just written.
                recounts.Add(overdrawn);
                recounts.AddAfter(overdrawn, recount.Margin + context.Settings.Sync);
            }

            if (last.Item.Kind == ApiKind.Pod && PodUsage.CountsUntil(last.Item.Json) - context.Now is { Ticks: >= 0, Days: 0 } grace)
            {
                queue.AddAfter(id, grace + TimeSpan.FromSeconds(1));
            }
        });
    }

    /// <summary>Gives the scope if that refused the claim.</summary>
    private async Task<string?> ConfirmAsync(string id, KubeObject item, Ledger ledger, CancellationToken stop)
    {
        if (tenants.ScopeOf(item.Namespace) is not { } scope)
        {
            await ledger.ReleaseAsync(id, null, stop);
            return null;
        }

        try
        {
            return await ledger.StateAsync(id, scope, counter.Of(item), stop) ? null : scope;
        }
        catch (RefusedException fault)
        {
            await context.Events.WarnAsync(item, "Uncountable", fault.Message, stop);
            return null;
        }
    }
}
