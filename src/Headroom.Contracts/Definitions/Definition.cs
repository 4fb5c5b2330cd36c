using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>A document for <c>apply</c>. At the kind's own route, the name and scope come from the path and may be omitted.</summary>
[JsonConverter(typeof(DefinitionConverter))]
public abstract record Definition
{
    /// <summary>A <c>PlanDefinition</c> is of the kind <c>Plan</c>.</summary>
    protected Definition() => Kind = GetType().Name[..^nameof(Definition).Length];

    /// <summary>Which kind of document this is.</summary>
    [JsonPropertyOrder(-3)]
    public string Kind { get; init; }

    /// <summary>Its name; for a scope, its path.</summary>
    [JsonPropertyOrder(-1)]
    public string? Name { get; init; }
}

/// <summary>A definition that is set on a scope.</summary>
public abstract record ScopedDefinition : Definition
{
    /// <summary>The scope's path.</summary>
    [JsonPropertyOrder(-2)]
    public string? Scope { get; init; }
}

/// <summary>What <c>apply</c> did, or with <c>dryRun</c> would do.</summary>
/// <param name="Changes">One for each document, in the order given.</param>
/// <param name="Warnings">What looks like an oversight.</param>
/// <param name="OverLimit">On a dry run, the limits that tenants would newly be over.</param>
public sealed record ApplyReply(
    IReadOnlyList<AppliedChange> Changes, IReadOnlyList<string> Warnings, IReadOnlyList<LimitViolation>? OverLimit);

/// <summary>What became of one document: <c>created</c>, <c>updated</c> or <c>unchanged</c>.</summary>
public sealed record AppliedChange(string Kind, string? Scope, string Name, string Change);
