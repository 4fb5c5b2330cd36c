using System.Buffers;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Server.Http;

/// <summary>Reads a request's whole body, up to a maximum size.</summary>
public static class Bodies
{
    public const int Small = 1 << 20;

    /// <summary>For <c>apply</c>, batches, events and reconcile.</summary>
    public const int Large = 32 << 20;

    // Decisions are smaller than this, and so never wait for the budget's lock.
    private const int Unbudgeted = 16 << 10;

    /// <summary>Returns the body as parsed by <paramref name="read"/>, or the reason why it can't be read.</summary>
    public static async ValueTask<(T? Value, Refusal? Fault)> ReadAsync<T>(
        HttpContext http, int most, Func<ReadOnlySpan<byte>, T> read, Caller? sender = null)
    {
        if (http.Request.ContentLength > most)
        {
            return (default, TooLarge(most));
        }

        BodyBudget.Lease? lease = null;
        var body = http.Request.BodyReader;
        try
        {
            while (true)
            {
                var result = await body.ReadAsync();
                var buffer = result.Buffer;
                if (buffer.Length > most)
                {
                    body.AdvanceTo(buffer.End);
                    return (default, TooLarge(most));
                }

                lease ??= buffer.Length > Unbudgeted ? BodyBudget.Open(http, sender) : null;
                if (lease is not null && !lease.TryGrow(buffer.Length))
                {
                    body.AdvanceTo(buffer.End);
                    lease.Dispose();
                    return (default, Refusal.PartlyUnavailable("Too many large requests are under way."));
                }

                if (result.IsCompleted)
                {
                    try
                    {
                        return (read(buffer.IsSingleSegment ? buffer.FirstSpan : buffer.ToArray()), null);
                    }
                    finally
                    {
                        body.AdvanceTo(buffer.End);
                    }
                }

                body.AdvanceTo(buffer.Start, buffer.End);
            }
        }
        catch (RefusedException fault)
        {
            return (default, fault.Refusal);
        }
        catch (BadHttpRequestException fault) when (fault.StatusCode != StatusCodes.Status413PayloadTooLarge)
        {
            return (default, Refusal.Invalid("body", fault.Message.TrimEnd('.')));
        }
        catch (BadHttpRequestException)
        {
            // The body exceeded the web server's own limit, which is the larger of our two.
            return (default, TooLarge(most));
        }
    }

    private static Refusal TooLarge(int most) => Refusal.TooLarge("body", most, "bytes");
}
