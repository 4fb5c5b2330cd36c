using Microsoft.Extensions.Logging;

namespace Headroom.Client;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Warning, "{Path} was let through without a decision: {Cause}")]
    public static partial void FailedOpen(this ILogger logger, string path, string cause);
}
