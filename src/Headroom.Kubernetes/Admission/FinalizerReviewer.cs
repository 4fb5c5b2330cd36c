using Headroom.Kubernetes.Datum;

namespace Headroom.Kubernetes.Admission;

/// <summary>
/// Gives a new object whose rule waits the release finalizer. Its claim is made from the watch, since only a stored
/// object has the uid that a claim refers to.
/// </summary>
internal sealed class FinalizerReviewer(Tenants tenants, RuleBook rules) : IReviewer
{
    public async Task<Consent> ReviewAsync(Review review, CancellationToken stop) =>
        review is { Before: null, After: { } item } && rules.For(review.Kind) is { Waits: true }
            && await tenants.AdmittingScopeAsync(review.Key.Namespace, stop) is not null
            ? new(Patch: new[] { new { op = "add", path = "/metadata/finalizers", value = item.Finalizers.Union([QuotaClaims.Finalizer]) } })
            : Consent.Plain;
}
