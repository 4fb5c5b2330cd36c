using Headroom.Server.OpenApi;

namespace Headroom.Server.Http;

/// <summary>
/// A query parameter. A route refuses those that it does not declare, since a mistyped <c>dryRun</c> would make a real change.
/// </summary>
public sealed record QueryParameter(string Name, string Description, string Type = "string")
{
    public static QueryParameter DryRun { get; } = new("dryRun", "Give the real verdict, and store nothing.", "boolean");

    public static QueryParameter Resource { get; } = new("resource", "Only this resource.");

    public static QueryParameter NewestFirst { get; } = new("newestFirst", "Reverses the order.", "boolean");

    public ListedValues? Values { get; init; }

    public bool IsRepeatable { get; init; }
}
