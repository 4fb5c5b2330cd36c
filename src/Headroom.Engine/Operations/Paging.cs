using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>Which part of a list is asked for.</summary>
public readonly record struct Paging(int? Limit = null, string? Cursor = null)
{
    private const int DefaultLimit = 100;
    private const int MaxCursor = 2048;

    public string? After => Cursor switch
    {
        null or "" => null,
        { Length: <= MaxCursor } when !Cursor.Any(char.IsControl) => Cursor,
        _ => throw Refusal.Invalid("after", "must be the \"next\" of an earlier page").AsException(),
    };

    /// <summary>Reads one item beyond the page, to know whether there is another.</summary>
    public Reply<Page<TOut>> Take<T, TOut>(
        IEnumerable<T> items, Func<T, string> cursor, Func<T, TOut> show, int defaultLimit = DefaultLimit)
    {
        var limit = Limit ?? defaultLimit;
        if (limit is < 1 or > Sizes.PageItems)
        {
            return Refusal.Invalid("limit", $"must be 1 to {Sizes.PageItems}");
        }

        var page = items.Take(limit + 1).ToList();
        return Reply.Ok(new Page<TOut>([.. page.Take(limit).Select(show)], page.Count > limit ? cursor(page[limit - 1]) : null));
    }

    /// <summary>For a list that is in memory and in order of its cursors.</summary>
    public Reply<Page<TOut>> TakeAfter<T, TOut>(
        IEnumerable<T> items, Func<T, string> cursor, Func<T, TOut> show, int defaultLimit = DefaultLimit)
    {
        var after = After;
        return Take(items.Where(item => KeyOrder.Compare(cursor(item), after) > 0), cursor, show, defaultLimit);
    }
}
