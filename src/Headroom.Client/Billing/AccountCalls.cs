namespace Headroom.Client;

/// <summary>An organization's prepaid credit.</summary>
public static class AccountCalls
{
    /// <summary>The balance with charges accrued to the second: now, or <paramref name="at"/> another time.</summary>
    public static Task<Result<BalanceReply>> GetBalanceAsync(
        this HeadroomClient client, string organization, DateTimeOffset? at = null, CancellationToken cancellationToken = default) =>
        client.GetUrgentAsync<BalanceReply>($"{Paths.Scope(organization)}/balance".With("at", at), cancellationToken);

    /// <summary>An account's terms, with defaults filled in.</summary>
    public static Task<Result<AccountReply>> GetAccountAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.GetAsync<AccountReply>($"{Paths.Scope(organization)}/account", cancellationToken);

    /// <summary>Changes the terms that are given, and keeps the rest.</summary>
    public static Task<Result<AccountReply>> PutAccountAsync(
        this HeadroomClient client, string organization, AccountRequest terms, CancellationToken cancellationToken = default) =>
        client.SendAsync<AccountReply>(new(HttpMethod.Put, $"{Paths.Scope(organization)}/account", terms), cancellationToken);

    /// <summary>
    /// Adds credit, or takes some away. An <paramref name="id"/> counts once, and is a <c>conflict</c> with other content.
    /// </summary>
    public static Task<Result<CreditReply>> PutCreditAsync(
        this HeadroomClient client, string organization, string id, CreditRequest credit, CancellationToken cancellationToken = default) =>
        client.SendAsync<CreditReply>(new(HttpMethod.Put, Credit(organization, id), credit), cancellationToken);

    /// <summary>A credit, and what is left of it.</summary>
    public static Task<Result<CreditReply>> GetCreditAsync(
        this HeadroomClient client, string organization, string id, CancellationToken cancellationToken = default) =>
        client.GetAsync<CreditReply>(Credit(organization, id), cancellationToken);

    /// <summary>An organization's credits.</summary>
    public static IAsyncEnumerable<CreditReply> ListCreditsAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.ListAsync<CreditReply>($"{Paths.Scope(organization)}/credits", cancellationToken);

    /// <summary>The ledger, oldest first unless <paramref name="newestFirst"/>.</summary>
    public static IAsyncEnumerable<LedgerRow> ListLedgerAsync(
        this HeadroomClient client, string organization, bool newestFirst = false, CancellationToken cancellationToken = default) =>
        client.ListAsync<LedgerRow>($"{Paths.Scope(organization)}/ledger".With("newestFirst", newestFirst), cancellationToken);

    /// <summary>The collections and top-ups that Headroom has started for an organization, oldest first.</summary>
    public static IAsyncEnumerable<PaymentReply> ListPaymentsAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.ListAsync<PaymentReply>($"{Paths.Scope(organization)}/payments", cancellationToken);

    private static string Credit(string organization, string id) => $"{Paths.Scope(organization)}/credits/{Paths.Segment(id)}";
}
