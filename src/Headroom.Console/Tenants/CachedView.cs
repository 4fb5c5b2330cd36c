namespace Headroom.WebConsole.Tenants;

/// <summary>
/// Caches a view that reads all tenants. Once that is much to read, a page is served from the last view while the next is made in the
/// background, so that searching and paging cost nothing.
/// </summary>
/// <param name="engine">Makes the view in the background.</param>
/// <param name="operation">Makes the view, on a snapshot.</param>
/// <param name="describe">When a view was made, and how many tenants or invoices were read for it.</param>
public abstract class CachedView<T>(HeadroomEngine engine, Operation<T> operation, Func<T, (DateTimeOffset AsOf, int Size)> describe)
    where T : class
{
    /// <summary>Up to this size, the view is made again for every page.</summary>
    public const int Few = 500;

    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(30);
    private readonly Lock gate = new();
    private volatile T? last;
    private Task<T>? making;

    /// <summary>When the view was made, if it is large enough to be kept. Null if it is always current.</summary>
    public DateTimeOffset? KeptSince(T view) => describe(view) is (var asOf, > Few) ? asOf : null;

    public async Task<T> ReadAsync(PageContext context, bool afresh)
    {
        // All who may see the view share it, so each caller's permission is checked here.
        await context.RunAsync(Operation.Check(Permission.ReadAll));
        if (afresh || last is not { } known || KeptSince(known) is not { } since)
        {
            return last = await context.RunAsync(operation);
        }

        lock (gate)
        {
            if (context.Now - since > Fresh && making is not { IsCompleted: false })
            {
                making = RenewAsync(context.Credential, known);
            }
        }

        return known;
    }

    /// <summary>Makes the view again if the address has <c>afresh</c>.</summary>
    public Task<T> ReadAsync(PageContext context) => ReadAsync(context, context.Query("afresh") is not null);

    private async Task<T> RenewAsync(Credential credential, T known) =>
        await engine.RunAsync(credential, operation) is { Problem: null } reply ? last = reply.Value : known;
}
