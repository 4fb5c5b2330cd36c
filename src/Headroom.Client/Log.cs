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
}
