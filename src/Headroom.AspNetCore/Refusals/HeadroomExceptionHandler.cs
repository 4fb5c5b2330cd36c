using Microsoft.AspNetCore.Diagnostics;

namespace Headroom.AspNetCore;

/// <summary>
/// Answers a <see cref="HeadroomException"/> with <see cref="HeadroomResults.ToHttpResult"/>. Register it with
/// <c>AddExceptionHandler</c>.
/// </summary>
public sealed class HeadroomExceptionHandler : IExceptionHandler
{
    async ValueTask<bool> IExceptionHandler.TryHandleAsync(
        HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
    {
        if (exception is not HeadroomException { Problem: var problem })
        {
            return false;
        }

        await problem.ToHttpResult().ExecuteAsync(httpContext);
        return true;
    }
}
