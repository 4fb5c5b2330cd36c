namespace Headroom.Kubernetes.KubeDc;

/// <summary>
/// For each organization with namespaces here: agrees on its subscription, then mirrors its plan and limits in the cluster.
/// </summary>
internal sealed class OrganizationController(OperatorContext context, Tenants tenants, PlansController plans) : IController
{
    private readonly SubscriptionSync subscriptions = new(context);

    public async Task StartAsync(Crew crew)
    {
        await tenants.KnownAsync(crew.Stop);
        var (queue, leavers) = (crew.Queue<string>("organizations"), crew.Queue<string>("unbound-namespaces"));
        void Add(string? space)
        {
            if (space is null)
            {
                queue.AddAll(tenants.ByOrganization.Select(group => group.Key));
            }
            else if (tenants.ScopeOf(space) is { } scope)
            {
                queue.Add(Tenants.OrganizationOf(scope));
            }
        }

        var mirrors = new Mirrors(context, crew, Add);
        tenants.Changed.Listen(Add, crew.Stop);
        plans.Applied.Listen(_ => Add(null), crew.Stop);
        crew.Every(context.Settings.Sync, () =>
        {
            Add(null);
            leavers.AddAll(mirrors.Namespaces.Where(space => !tenants.IsTenant(space)));
        });
        crew.Work(queue, 4, organization => PassAsync(organization, mirrors, crew.Stop));
        crew.Work(leavers, 1, space => tenants.IsTenant(space) ? Task.CompletedTask : mirrors.KeepAsync(space, null, null, null));
    }

    private async Task PassAsync(string organization, Mirrors mirrors, CancellationToken stop)
    {
        var spaces = tenants.ByOrganization[organization].Where(bound => !bound.Namespace.IsDeleting).ToList();
        if (spaces.Count == 0)
        {
            return;
        }

        // Only a labelled namespace has its annotations guarded, so only such a one may speak for the organization.
        var home = spaces.Where(bound => bound.Scope == organization).Select(bound => bound.Namespace)
            .OrderBy(space => space.Name != organization).ThenBy(space => space.Name, StringComparer.Ordinal).FirstOrDefault();
        var holder = tenants.Organization(organization) ?? (home?.Label(Tenants.OrganizationLabel) == organization ? home : null);
        var subscription = await subscriptions.RunAsync(organization, holder, stop);

        Dictionary<string, List<QuotaRow>> quotas = [];
        foreach (var scope in spaces.Select(bound => bound.Scope).Append(organization).Distinct())
        {
            quotas[scope] = await context.Headroom.ListQuotasAsync(scope, cancellationToken: stop).ToListAsync(stop);
        }

        var ranges = QuotaObjects.Ranges((await PlanAsync(subscription, quotas[organization], stop))?.LimitRange);
        await Task.WhenAll([
            .. spaces.Select(bound => mirrors.KeepAsync(
                bound.Namespace.Name,
                ranges,
                bound.Scope == organization ? null : QuotaObjects.Hard(quotas[bound.Scope]),
                bound.Namespace == home ? QuotaObjects.Hard(quotas[organization]) : null)),
            holder is null ? Task.CompletedTask : mirrors.KeepCephUserAsync(organization, QuotaObjects.ObjectStorage(quotas[organization])),
        ]);
    }

    // Without a subscription it is the default plan, if there is one.
    private async Task<PlanDefinition?> PlanAsync(SubscriptionReply? subscription, List<QuotaRow> quotas, CancellationToken stop) =>
        (subscription?.Plan ?? quotas.SelectMany(row => row.Sources).FirstOrDefault(source => source.Kind == "plan")?.Name) is { } name
            ? (await context.Headroom.GetDefinitionAsync<PlanDefinition>(name, cancellationToken: stop)).Value
            : null;
}
