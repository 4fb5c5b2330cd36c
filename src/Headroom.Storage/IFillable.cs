namespace Headroom.Storage;

/// <summary>A store that can take more rows in one transaction than fit in memory.</summary>
internal interface IFillable : IDisposable
{
    /// <summary>Stores all of the rows or none, as the last use of this object. False if the store is not empty.</summary>
    bool TryFill(IEnumerable<Row> rows, long time);
}
