using Headroom.Kubernetes.KubeDc;

namespace Headroom.Kubernetes.Admission;

/// <summary>
/// Keeps tenants from the fields that decide what they may have. RBAC can't, since it grants whole objects. It does
/// say who is not a tenant: whoever may <c>manage</c> <c>quotas.headroom.io</c> across the cluster.
/// </summary>
internal sealed class GuardReviewer(OperatorContext context) : IReviewer
{
    public async Task<Consent> ReviewAsync(Review review, CancellationToken stop) =>
        Guarded(review) is { } what && !await IsManagerAsync(review.User, stop)
            ? throw Refusal.Forbidden($"Only the platform may change {what}. It takes the ClusterRole headroom-manager.").AsException()
            : Consent.Plain;

    private static string? Guarded(Review review)
    {
        var (kind, before, after) = (review.Kind, review.Before, review.After);
        bool Changes(Func<KubeObject, string?> read) => (before is null ? null : read(before)) != (after is null ? null : read(after));
        string? BillingAnnotation() => new[] { before, after }
            .SelectMany(item => item?.Metadata.Fields("annotations") ?? [])
            .Select(annotation => annotation.Name)
            .Where(key => BillingAnnotations.IsOne(key) && Changes(item => item.Annotation(key)))
            .Select(key => $"the annotation {key}")
            .FirstOrDefault();

        if (kind.Is(ApiKind.Namespace))
        {
            string[] labels = [Tenants.OrganizationLabel, Tenants.ProjectLabel, Tenants.ExemptLabel];
            return after is null ? null : Array.Find(labels, key => Changes(item => item.Label(key))) is { } label ? $"the label {label}" : BillingAnnotation();
        }

        if (kind.Is(ApiKind.Organization))
        {
            return before is null || after is null ? "which Organizations there are" : BillingAnnotation();
        }

        if (kind.Is(ApiKind.Project))
        {
            return before is not null && after is not null && Changes(item => item.Status.Text("namespace")) ? "a Project's namespace" : null;
        }

        if (kind.Is(ApiKind.QuotaClaim))
        {
            return review.Subresource == "status" ? "the status of a claim"
                : (before?.Label(OwnerController.OwnerLabel) ?? after?.Label(OwnerController.OwnerLabel)) is null ? null
                : "a claim that a rule made";
        }

        return kind.Is(ApiKind.QuotaGrant) ? "a ResourceQuotaGrant" : null;
    }

    private async Task<bool> IsManagerAsync(JsonElement user, CancellationToken stop)
    {
        // The operator's own writes come this way too, and each would cost another call.
        if (user.Text("username") == $"system:serviceaccount:{context.Settings.Namespace}:headroom-operator")
        {
            return true;
        }

        var spec = new
        {
            user = user.Text("username"),
            uid = user.Text("uid"),
            groups = user.Texts("groups"),
            extra = user.Fields("extra").ToDictionary(field => field.Name, field => field.Value),
            resourceAttributes = new { group = ApiKind.ClaimRule.Group, resource = "quotas", verb = "manage" },
        };
        return (await context.Cluster.CreateAsync(ApiKind.AccessReview, "", new { spec }, stop)).Status.Flag("allowed") == true;
    }
}
