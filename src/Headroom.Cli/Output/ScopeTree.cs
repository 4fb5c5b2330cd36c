using Headroom.Core.Values;

namespace Headroom.Cli.Output;

/// <summary>Scopes' paths as a tree.</summary>
internal static class ScopeTree
{
    /// <summary>Each scope directly before those below it, which plain order of text does not give: <c>a-b</c> sorts before <c>a:b</c>.</summary>
    public static IComparer<string> Order { get; } = Comparer<string>.Create((left, right) => string.CompareOrdinal(left.Replace(':', ' '), right.Replace(':', ' ')));

    /// <summary>From the organization down to the scope itself.</summary>
    public static IEnumerable<ScopePath> Lineage(ScopePath scope) => scope.Parent is { } parent ? Lineage(parent).Append(scope) : [scope];
}
