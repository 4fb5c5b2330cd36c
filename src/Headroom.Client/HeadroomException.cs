namespace Headroom.Client;

/// <summary>A problem where no <see cref="Result"/> can carry it: in a list, or where a caller insisted on success.</summary>
public sealed class HeadroomException(Problem problem) : Exception(problem.Detail)
{
    /// <summary>What went wrong, or which limits refused.</summary>
    public Problem Problem { get; } = problem;
}
