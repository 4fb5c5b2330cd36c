namespace Headroom.Contracts;

/// <summary>The wording of a mail, in Liquid. What is omitted stays as it is.</summary>
public sealed record EmailTemplateRequest
{
    /// <summary>The subject. It is sent as one line.</summary>
    public string? Subject { get; init; }

    /// <summary>The body.</summary>
    public string? Body { get; init; }

    /// <summary><c>text</c>, or <c>html</c>, in which the values of variables are escaped.</summary>
    public string? Format { get; init; }
}

/// <summary>The wording of one type of alert's mail.</summary>
/// <param name="Name">The type of alert.</param>
/// <param name="Subject">The subject, in Liquid.</param>
/// <param name="Body">The body, in Liquid.</param>
/// <param name="Format"><c>text</c> or <c>html</c>.</param>
/// <param name="Variables">The names that it may use.</param>
/// <param name="EditedAt">Absent while the wording is the built-in one.</param>
public sealed record EmailTemplateReply(
    string Name, string Subject, string Body, string Format, IReadOnlyList<string> Variables, DateTimeOffset? EditedAt);

/// <summary>A mail with its variables filled in. <paramref name="Format"/> is <c>text</c> or <c>html</c>.</summary>
public sealed record EmailReply(string Subject, string Body, string Format);
