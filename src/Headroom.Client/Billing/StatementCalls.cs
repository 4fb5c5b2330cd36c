namespace Headroom.Client;

/// <summary>What was charged, and at which prices. Tariffs themselves are definitions: see <see cref="DefinitionCalls"/>.</summary>
public static class StatementCalls
{
    /// <summary>
    /// What a subtree was charged, by default this month so far. Its lines are <paramref name="by"/> <c>resource</c>, <c>claim</c> or
    /// <c>scope</c>.
    /// </summary>
    public static Task<Result<StatementReply>> GetStatementAsync(
        this HeadroomClient client, string scope, DateTimeOffset? from = null, DateTimeOffset? to = null, string? by = null,
        CancellationToken cancellationToken = default) =>
        client.GetAsync<StatementReply>(
            $"{Paths.Scope(scope)}/statement".With("from", from).With("to", to).With("by", by), cancellationToken);

    /// <summary>An organization's invoices, oldest first.</summary>
    public static IAsyncEnumerable<InvoiceReply> ListInvoicesAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.ListAsync<InvoiceReply>($"{Paths.Scope(organization)}/invoices", cancellationToken);

    /// <summary>
    /// Everyone's invoices, oldest first, or those of the organizations that have had one name. Deleted ones are included.
    /// </summary>
    public static IAsyncEnumerable<InvoiceReply> ListAllInvoicesAsync(
        this HeadroomClient client, string? organization = null, CancellationToken cancellationToken = default) =>
        client.ListAsync<InvoiceReply>("/v1/invoices".With("organization", organization), cancellationToken);

    /// <summary>One invoice.</summary>
    public static Task<Result<InvoiceReply>> GetInvoiceAsync(
        this HeadroomClient client, string organization, string number, CancellationToken cancellationToken = default) =>
        client.GetAsync<InvoiceReply>($"{Paths.Scope(organization)}/invoices/{Paths.Segment(number)}", cancellationToken);

    /// <summary>The tariffs that an organization pays by now: its own, its plan's and the list's.</summary>
    public static IAsyncEnumerable<TariffDefinition> ListPricesAsync(
        this HeadroomClient client, string organization, CancellationToken cancellationToken = default) =>
        client.ListAsync<TariffDefinition>($"{Paths.Scope(organization)}/prices", cancellationToken);

    /// <summary>Every version of one of an organization's own tariffs.</summary>
    public static IAsyncEnumerable<TariffDefinition> ListOwnTariffVersionsAsync(
        this HeadroomClient client, string organization, string name, CancellationToken cancellationToken = default) =>
        client.ListAsync<TariffDefinition>($"{Paths.Scope(organization)}/tariffs/{Paths.Segment(name)}/history", cancellationToken);

    /// <summary>Every version of a tariff.</summary>
    public static IAsyncEnumerable<TariffDefinition> ListTariffVersionsAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.ListAsync<TariffDefinition>($"/v1/tariffs/{Paths.Segment(name)}/history", cancellationToken);

    /// <summary>A statement as CSV.</summary>
    public static Task<Result<string>> GetStatementCsvAsync(
        this HeadroomClient client, string scope, DateTimeOffset? from = null, DateTimeOffset? to = null, string? by = null,
        CancellationToken cancellationToken = default) =>
        client.GetAsync<string>(
            $"{Paths.Scope(scope)}/statement?format=csv".With("from", from).With("to", to).With("by", by), cancellationToken);

    /// <summary>An invoice as a page to print.</summary>
    public static Task<Result<string>> GetInvoiceHtmlAsync(
        this HeadroomClient client, string organization, string number, CancellationToken cancellationToken = default) =>
        client.GetAsync<string>($"{Paths.Scope(organization)}/invoices/{Paths.Segment(number)}?format=html", cancellationToken);

    /// <summary>An invoice of any organization that has had this name, a deleted one too. It needs a token without a scope.</summary>
    public static Task<Result<InvoiceReply>> GetAnyInvoiceAsync(
        this HeadroomClient client, string organization, string number, CancellationToken cancellationToken = default) =>
        client.GetAsync<InvoiceReply>($"/v1/invoices/{Paths.Segment(organization)}/{Paths.Segment(number)}", cancellationToken);

    /// <summary>The same, as a page to print.</summary>
    public static Task<Result<string>> GetAnyInvoiceHtmlAsync(
        this HeadroomClient client, string organization, string number, CancellationToken cancellationToken = default) =>
        client.GetAsync<string>($"/v1/invoices/{Paths.Segment(organization)}/{Paths.Segment(number)}?format=html", cancellationToken);
}
