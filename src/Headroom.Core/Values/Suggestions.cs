namespace Headroom.Core.Values;

/// <summary>Finds the known name that a mistyped one was probably meant to be.</summary>
public static class Suggestions
{
    private const int MaxLength = 64;

    /// <summary>The fault, followed by the nearest known name if one is near.</summary>
    public static string Add(string fault, string given, IEnumerable<string> known) =>
        Nearest(given, known) is { } nearest ? $"{fault}; the nearest known one is {nearest}" : fault;

    /// <summary>
    /// Case, dashes and underscores are ignored. A name is near if about a third of its letters differ at most, or else if one of
    /// the two begins or ends with the other, as <c>expires</c> and <c>expiresAt</c> do.
    /// </summary>
    public static string? Nearest(string given, IEnumerable<string> known)
    {
        if (given.Length > MaxLength)
        {
            return null;
        }

        var typed = Bare(given);
        var ranked = known.Select(name => (Name: name, Edits: Edits(typed, Bare(name))))
            .OrderBy(each => each.Edits)
            .ThenBy(each => each.Name, StringComparer.Ordinal)
            .ToList();
        return ranked.Find(each => each.Edits <= (typed.Length + 1) / 3).Name ?? ranked.Find(each => Overlap(typed, Bare(each.Name))).Name;
    }

    private static string Bare(string name) => string.Concat(name.Where(letter => letter is not ('_' or '-' or ' '))).ToUpperInvariant();

    private static bool Overlap(string one, string other) => one.Length > other.Length
        ? Overlap(other, one)
        : one.Length >= 3 && (other.StartsWith(one, StringComparison.Ordinal) || other.EndsWith(one, StringComparison.Ordinal));

    // How many letters must be added, removed, replaced or swapped with a neighbour.
    private static int Edits(string from, string to)
    {
        var edits = new int[from.Length + 1][];
        for (var i = 0; i <= from.Length; i++)
        {
            edits[i] = new int[to.Length + 1];
            for (var j = 0; j <= to.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i][j] = i + j;
                    continue;
                }

                var replaced = edits[i - 1][j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                var isSwap = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
                edits[i][j] = Math.Min(Math.Min(edits[i - 1][j], edits[i][j - 1]) + 1, replaced);
                edits[i][j] = isSwap ? Math.Min(edits[i][j], edits[i - 2][j - 2] + 1) : edits[i][j];
            }
        }

        return edits[from.Length][to.Length];
    }
}
