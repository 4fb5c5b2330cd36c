namespace Headroom.Cli.Replay;

/// <summary>What the limits would have done to a history. This is also the shape of <c>-o json</c>.</summary>
/// <param name="From">The first row's start.</param>
/// <param name="To">The last start or end.</param>
/// <param name="Scopes">The rows of each scope that has some of its own.</param>
/// <param name="Limits">Each limit that a row counted against or ran into.</param>
/// <param name="Warnings">What looks like an oversight in the limits.</param>
internal sealed record ReplayReport(
    DateTimeOffset From,
    DateTimeOffset To,
    IReadOnlyList<ScopeOutcome> Scopes,
    IReadOnlyList<LimitOutcome> Limits,
    IReadOnlyList<string> Warnings)
{
    public int Rows => Scopes.Sum(scope => scope.Rows);

    public int Refused => Scopes.Sum(scope => scope.Refused);

    /// <summary>How many rows of the file were skipped. They are not among <see cref="Rows"/>.</summary>
    public int Skipped { get; init; }

    /// <summary>What the rows that passed would have been charged, if the limits have tariffs.</summary>
    public Quantity? Cost { get; init; }

    /// <summary>What each customer would have paid, if there are tariffs or customers' plans, or other definitions to compare.</summary>
    public Bills? Bills { get; init; }

    /// <summary><see cref="Bills"/> beside those under the other definitions.</summary>
    public Comparison? Comparison { get; init; }

    /// <summary>In the order of the file.</summary>
    public IReadOnlyList<RowVerdict>? Verdicts { get; init; }
}

internal sealed record ScopeOutcome(string Scope, int Rows, int Warned, int Refused, Quantity? Cost);

/// <summary>A limit as it stood when its use peaked. A row that ran into several limits counts at each.</summary>
internal sealed record LimitOutcome(
    string Scope, string? Offering, string Resource, LabelSelector? Selector, string? Unit, Quantity Limit, Quantity Peak)
{
    public DateTimeOffset? PeakAt { get; init; }

    public int Warned { get; init; }

    public int Refused { get; init; }
}

/// <summary>What became of one row.</summary>
internal sealed record RowVerdict(
    int Line, string? Id, string Scope, DateTimeOffset Time, string Verdict, IReadOnlyList<LimitViolation> Violations)
{
    public const string Passed = "passed";
    public const string Warned = "warned";
    public const string Refused = "refused";

    public string? Code { get; init; }

    public string? Reason { get; init; }
}
