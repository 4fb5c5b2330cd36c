using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>What limits one project.</summary>
/// <param name="Project">Its whole path.</param>
/// <param name="Hard">Its own quota by resource; null if it has none.</param>
/// <param name="Quotas">Its limits and their use.</param>
/// <param name="OrganizationQuotas">Those of its organization, if the caller may see them.</param>
/// <param name="LimitRange">The plan's defaults and bounds for containers.</param>
public sealed record ProjectQuota(
    string Project,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] IReadOnlyDictionary<string, Quantity>? Hard,
    IReadOnlyList<QuotaRow> Quotas,
    IReadOnlyList<QuotaRow>? OrganizationQuotas,
    IReadOnlyDictionary<string, string>? LimitRange)
{
    /// <summary>The name of the grant, of mode <c>cap</c>, that holds <see cref="Hard"/>.</summary>
    public const string GrantName = "project-quota";
}

/// <summary>Replaces a project's own quota: a limit for each resource named.</summary>
public sealed record ProjectQuotaRequest(IReadOnlyDictionary<string, Quantity> Hard);
