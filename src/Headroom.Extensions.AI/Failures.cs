using System.Text.Json;

namespace Headroom.Extensions.AI;

/// <summary>Tells from an exception whether the provider may charge for the call. SDKs wrap the same few causes in their types.</summary>
internal static class Failures
{
    /// <summary>
    /// True if the request may have been sent and its answer was not read. False if no connection was made, the SDK rejected the request,
    /// or the provider answered with an error.
    /// </summary>
    public static bool MayHaveRun(Exception? fault) => fault switch
    {
        null or HttpRequestException { StatusCode: not null } => false,
        HttpRequestException
        {
            HttpRequestError: HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError
                or HttpRequestError.SecureConnectionError or HttpRequestError.ProxyTunnelError,
        } => false,
        HttpRequestException or IOException or OperationCanceledException or TimeoutException or JsonException => true,
        AggregateException attempts => attempts.InnerExceptions.Any(MayHaveRun),
        _ => MayHaveRun(fault.InnerException),
    };
}
