using Microsoft.Extensions.Logging;

namespace Headroom.Client;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Warning, "{Path} was let through without a decision: {Cause}")]
    public static partial void FailedOpen(this ILogger logger, string path, string cause);

    [LoggerMessage(2, LogLevel.Warning, "The hold {Id} in {Scope} could not be renewed, and is lost: {Cause}")]
    public static partial void HoldLost(this ILogger logger, string id, string scope, string cause);

    [LoggerMessage(3, LogLevel.Warning, "The hold {Id} in {Scope} was not released, and is left to expire: {Cause}")]
    public static partial void NotReleased(this ILogger logger, string id, string scope, string cause);

    [LoggerMessage(4, LogLevel.Error, "The hold {Id} in {Scope} was not settled, so its usage ({Used}) may be uncounted: {Cause}")]
    public static partial void NotSettled(
        this ILogger logger, string id, string scope, IReadOnlyDictionary<string, Quantity> used, string cause);

    [LoggerMessage(5, LogLevel.Error, "Calls to Headroom are paused, but for a probe every {Seconds} seconds: {Cause}")]
    public static partial void Paused(this ILogger logger, double seconds, string cause);

    [LoggerMessage(6, LogLevel.Information, "Headroom answers again.")]
    public static partial void Resumed(this ILogger logger);

    [LoggerMessage(7, LogLevel.Error, "The oldest {Count} records of usage were dropped, since the buffer holds only {Size}.")]
    public static partial void BufferOverflowed(this ILogger logger, long count, int size);

    [LoggerMessage(8, LogLevel.Error, "The buffered usage {Usage} was rejected, and is dropped: {Cause}")]
    public static partial void BufferedUsageRejected(this ILogger logger, LateUsage usage, string cause);

    [LoggerMessage(9, LogLevel.Error, "The client was disposed with {Count} records of usage unsent.")]
    public static partial void BufferAbandoned(this ILogger logger, int count);
}
