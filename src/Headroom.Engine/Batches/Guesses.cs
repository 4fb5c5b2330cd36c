using Headroom.Core.Access;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>
/// What a lane has learned about the rows that it does not cache: a token is as it was last time, and an id is new if those before it
/// were. A guess saves a round trip, and is checked when the batch commits.
/// </summary>
internal sealed class Guesses
{
    // A wrong guess costs a whole batch, so ids are taken to be new only after this many reads in a row have found none.
    private const int Streak = 8;
    private const int MostTokens = 10_000;

    private readonly Dictionary<string, byte[]> tokens = [];
    private int readsWithNewIds = Streak;

    public void Learn(List<WantedRow> rows, ReadOnlySpan<byte[]?> bodies)
    {
        readsWithNewIds = Math.Min(readsWithNewIds + 1, Streak);
        for (var i = 0; i < rows.Count; i++)
        {
            readsWithNewIds = rows[i].IsUsuallyMissing && bodies[i] is not null ? 0 : readsWithNewIds;
            if (rows[i].Table == Token.Table)
            {
                Remember(rows[i].Key, bodies[i]);
            }
        }
    }

    /// <summary>The rows as they probably are, or null if any of them has to be read.</summary>
    public List<Row>? TryGuess(List<WantedRow> rows)
    {
        List<Row> guessed = new(rows.Count);
        foreach (var row in rows)
        {
            var token = row.Table == Token.Table ? tokens.GetValueOrDefault(row.Key) : null;
            if (token is null && !(row.IsUsuallyMissing && readsWithNewIds == Streak))
            {
                return null;
            }

            guessed.Add(new(row.Row, token));
        }

        return guessed;
    }

    private void Remember(string id, byte[]? token)
    {
        tokens.Remove(id);
        if (tokens.Count == MostTokens)
        {
            tokens.Clear();
        }

        if (token is not null)
        {
            tokens[id] = token;
        }
    }
}
