using Headroom.Core.Audit;
using Headroom.Core.Scopes;
using Headroom.Engine.Audit;

namespace Headroom.Engine.Views;

/// <summary>The latest of a tenant's refusals with one scope and reason, which counts them all.</summary>
public sealed record TenantRefusal(string Tenant, string? DisplayName, string? Email, AuditRow Refusal);

/// <summary>Refusals, newest first, and the number of tenants that were read for them.</summary>
public sealed record RecentRefusals(DateTimeOffset AsOf, int Tenants, IReadOnlyList<TenantRefusal> Refusals);

public static class RefusalViews
{
    public const int Days = 7;

    /// <summary>How many of each tenant's entries are read, so that one that is refused all day hides no other.</summary>
    public const int EntriesPerTenant = 100;

    /// <summary>Every organization's latest refusals. It takes longer the more organizations there are.</summary>
    public static Operation<RecentRefusals> Recent() => Operation.Global(Permission.ReadAll, platform =>
    {
        var byTenant = platform.ScanOrganizations().Select(Of).ToList();
        var refusals = byTenant.SelectMany(each => each).OrderByDescending(each => each.Refusal.Time);
        return Reply.Ok(new RecentRefusals(platform.Now.ToDateTimeOffset(), byTenant.Count, [.. refusals]));
    }).Slow();

    private static List<TenantRefusal> Of(Organization organization)
    {
        var (platform, root) = (organization.Platform, organization.Root);
        var filter = new AuditFilter(AuditEntry.Refused, From: platform.Now - Duration.FromDays(Days));
        return
        [
            .. from row in AuditTrail.Read(platform, root, filter, null).Take(EntriesPerTenant)
               group row.Entry by (row.Entry.Scope, row.Entry.Refusal!.Detail) into same
               let latest = AuditOperations.Show(same.First(), platform.Caller) with { Count = same.Sum(entry => entry.Repeats + 1) }
               select new TenantRefusal(organization.Name.Text, root.Scope.DisplayName, root.Scope.Account?.Email, latest),
        ];
    }
}
