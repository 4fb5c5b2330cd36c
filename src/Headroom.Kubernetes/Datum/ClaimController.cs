using Headroom.Kubernetes.Claims;

namespace Headroom.Kubernetes.Datum;

/// <summary>
/// Has each ResourceQuotaClaim decided. A denied one waits on the server, which grants those that come to fit, oldest first.
/// </summary>
internal sealed class ClaimController(OperatorContext context, ServerView server, Tenants tenants) : IController
{
    // Another owner than that of the counted objects, whose recount would release these.
    private string Owner => $"{context.Owner}:claims";

    public async Task StartAsync(Crew crew)
    {
        await server.KnownAsync(crew.Stop);
        var (queue, sweeps) = (crew.Queue<ObjectKey>("claims"), crew.Queue<string>("orphans"));
        var claims = crew.Watch(ApiKind.QuotaClaim, change =>
        {
            queue.Add(change.Item.Key);
            if (change.After is null && change.Item.Status.Text("scope") is { } scope)
            {
                sweeps.Add(Tenants.OrganizationOf(scope));
            }
        });
        void AddWhere(Func<KubeObject, bool> due) => queue.AddAll(claims.All.Where(due).Select(item => item.Key));
        tenants.Changed.Listen(_ => AddWhere(item => item.Status.Text("scope") != tenants.ScopeOf(item.Namespace)), crew.Stop);
        crew.Every(context.Settings.Sync, () => AddWhere(item => item.Status.Text("phase") != ClaimStatus.Granted));
        crew.Every(context.Settings.Recount, () =>
        {
            AddWhere(_ => true);
            sweeps.AddAll(tenants.ByOrganization.Select(spaces => spaces.Key));
        });
        crew.Work(queue, 8, key => claims[key] is { } item ? PassAsync(item, crew.Stop) : Task.CompletedTask);
        crew.Work(sweeps, 1, organization => SweepAsync(organization, claims, crew.Stop));
    }

    private async Task PassAsync(KubeObject item, CancellationToken stop)
    {
        var (scope, earlier) = (item.IsDeleting ? null : tenants.ScopeOf(item.Namespace), item.Status.Text("scope"));
        if ((earlier ?? tenants.ScopeOf(item.Namespace)) is { } left && left != scope)
        {
            (await context.Headroom.ReleaseAsync(left, Holding.IdOf(item), cancellationToken: stop)).EnsureGone();
        }

        item = await context.Cluster.SetFinalizerAsync(item, QuotaClaims.Finalizer, !item.IsDeleting, stop);
        if (item.IsDeleting)
        {
            return;
        }

        try
        {
            await ReportAsync(item, scope is null ? ClaimStatus.Unbound(item.Namespace) : await DecideAsync(item, scope, stop), stop);
        }
        catch (HeadroomException) when (item.Status.Number("observedGeneration") != item.Generation)
        {
            await ReportAsync(item, ClaimStatus.Undecided(earlier, item), stop);
            throw;
        }
    }

    private async Task<ClaimStatus> DecideAsync(KubeObject item, string scope, CancellationToken stop)
    {
        var id = Holding.IdOf(item);
        var found = await context.Headroom.GetClaimAsync(scope, id, stop);
        var stored = found.Verdict() is null ? found.Value : null;
        Problem? refusal = null;
        try
        {
            var wanted = await ReadAsync(item, scope, stop);
            var request = wanted.ToRequest(Owner);
            if (stored is null || Holding.From(stored) != wanted)
            {
                var result = await context.Headroom.ClaimAsync(scope, id, request with { Wait = true }, cancellationToken: stop);
                refusal = result.Verdict();
                stored = refusal is null ? result.Value : stored;
            }

            // Waiting comes with no explanation, so a dry run fetches it. If that passes, the claim was granted in between.
            if (refusal is null && stored!.Phase == "pending")
            {
                refusal = (await context.Headroom.ClaimAsync(scope, id, request, dryRun: true, cancellationToken: stop)).Verdict();
                stored = refusal is null ? (await context.Headroom.ClaimAsync(scope, id, request, cancellationToken: stop)).Value : stored;
            }
        }
        catch (RefusedException fault)
        {
            var code = fault.Refusal.Code == RefusalCode.UnknownResource ? ProblemCodes.UnknownResource : ProblemCodes.InvalidRequest;
            refusal = new(400, code, "Invalid claim", fault.Message);
        }

        return ClaimStatus.Decided(scope, refusal, stored is { Phase: "granted" } ? Tally.From(stored.Resources) : Tally.None);
    }

    private async Task<Holding> ReadAsync(KubeObject item, string scope, CancellationToken stop)
    {
        // Without its resource's unit 32GiB would be claimed as so many bytes, so a resource must be known here first.
        string? Unknown() =>
            item.Spec.Items("resources").Select(entry => entry.Text("name") ?? "").FirstOrDefault(name => !server.IsAllocation(name));
        if (Unknown() is not null && item.Status.Number("observedGeneration") != item.Generation)
        {
            await server.RefreshAsync(stop);
        }

        if (Unknown() is { } unknown)
        {
            throw Refusal.Unregistered("resource", unknown, "spec.resources").AsException();
        }

        var holding = QuotaClaims.Read(item.Spec, server.UnitOf);
        return holding with { Labels = holding.Labels.With(QuotaClaims.ProjectDimension, scope.Split(':')[^1]) };
    }

    private async Task ReportAsync(KubeObject item, ClaimStatus status, CancellationToken stop)
    {
        await context.Cluster.SetStatusAsync(item, status.For(item, context.Now), stop);
        if (status.Phase != ClaimStatus.Pending
            && (status.Phase, item.Generation) != (item.Status.Text("phase"), item.Status.Number("observedGeneration")))
        {
            context.Metrics.Decided(item.Kind, status.Refusal);
            await (status.Refusal is null
                ? context.Events.NoteAsync(item, "ClaimGranted", status.Message, stop)
                : context.Events.WarnAsync(item, "ClaimDenied", status.Message, stop));
        }
    }

    // Releases the claims of objects that went without their finalizer. An object is in the cache before its claim is made.
    private async Task SweepAsync(string organization, Informer claims, CancellationToken stop)
    {
        var stored = await OwnedClaims.ListAsync(context.Headroom, organization, Owner, stop);
        foreach (var orphan in stored.ExceptBy(claims.All.Select(Holding.IdOf), claim => claim.Id))
        {
            (await context.Headroom.ReleaseAsync(orphan.Scope, orphan.Id, cancellationToken: stop)).EnsureGone();
        }
    }
}
