namespace Headroom.Client;

/// <summary>Calls that read the audit log and alerts.</summary>
public static class AuditCalls
{
    /// <summary>
    /// A subtree's changes and refusals, newest first; <paramref name="outcome"/> keeps those that are <c>done</c> or <c>refused</c>.
    /// Without a scope, the changes to shared definitions.
    /// </summary>
    public static IAsyncEnumerable<AuditRow> ListAuditAsync(
        this HeadroomClient client, string? scope, string? outcome = null, CancellationToken cancellationToken = default) =>
        client.SearchAuditAsync(scope, new() { Outcome = outcome }, cancellationToken);

    /// <summary>The same, with only the entries that match.</summary>
    public static IAsyncEnumerable<AuditRow> SearchAuditAsync(
        this HeadroomClient client, string? scope, AuditQuery query, CancellationToken cancellationToken = default) =>
        client.ListAsync<AuditRow>(
            (scope is null ? "/v1/audit" : $"{Paths.Scope(scope)}/audit")
                .With("outcome", query.Outcome).With("action", query.Action).With("subject", query.Subject)
                .With("from", query.From).With("to", query.To),
            cancellationToken);

    /// <summary>A subtree's alerts, oldest first unless <paramref name="newestFirst"/>.</summary>
    public static IAsyncEnumerable<AlertRow> ListAlertsAsync(
        this HeadroomClient client, string scope, string? type = null, bool newestFirst = false,
        CancellationToken cancellationToken = default) =>
        client.ListAsync<AlertRow>($"{Paths.Scope(scope)}/alerts".With("type", type).With("newestFirst", newestFirst), cancellationToken);
}
