namespace Headroom.Client;

/// <summary>The wording of mail. A template is named after its type of alert.</summary>
public static class EmailTemplateCalls
{
    /// <summary>Every template.</summary>
    public static IAsyncEnumerable<EmailTemplateReply> ListEmailTemplatesAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.ListAsync<EmailTemplateReply>("/v1/email-templates", cancellationToken);

    /// <summary>One template, with the variables that it may use.</summary>
    public static Task<Result<EmailTemplateReply>> GetEmailTemplateAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.GetAsync<EmailTemplateReply>(Path(name), cancellationToken);

    /// <summary>Changes the parts that are given, and keeps the rest.</summary>
    public static Task<Result<EmailTemplateReply>> PutEmailTemplateAsync(
        this HeadroomClient client, string name, EmailTemplateRequest template, CancellationToken cancellationToken = default) =>
        client.SendAsync<EmailTemplateReply>(new(HttpMethod.Put, Path(name), template), cancellationToken);

    /// <summary>Returns a template to its built-in wording.</summary>
    public static Task<Result> ResetEmailTemplateAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, Path(name)), cancellationToken);

    /// <summary>Fills in a template, or a draft of it, with example values. Changes nothing.</summary>
    public static Task<Result<EmailReply>> PreviewEmailAsync(
        this HeadroomClient client, string name, EmailTemplateRequest? draft = null, CancellationToken cancellationToken = default) =>
        client.SendAsync<EmailReply>(
            new(HttpMethod.Post, $"{Path(name)}/preview", draft ?? new()) { IsRepeatable = true }, cancellationToken);

    private static string Path(string name) => $"/v1/email-templates/{Paths.Segment(name)}";
}
