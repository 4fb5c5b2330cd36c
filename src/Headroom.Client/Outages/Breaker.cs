namespace Headroom.Client.Outages;

/// <summary>Stops calls to a server that is down, so that nobody waits for it, and lets one through now and then as a probe.</summary>
internal sealed class Breaker(HeadroomClient client)
{
    private readonly Lock gate = new();
    private volatile int failures;
    private long? lastTried;
    private Response? refusal;

    public bool IsOpen => Threshold > 0 && failures >= Threshold;

    private int Threshold => client.Options.FailuresBeforePause;

    /// <summary>The answer for a call that is not to be sent, or null if it may go.</summary>
    public Response? Refuse()
    {
        if (!IsOpen)
        {
            return null;
        }

        lock (gate)
        {
            if (lastTried is { } tried && client.Time.GetElapsedTime(tried) < client.Options.ProbeInterval)
            {
                return refusal;
            }

            // A probe that is canceled reports nothing, so the next one is due by time alone.
            lastTried = client.Time.GetTimestamp();
            return null;
        }
    }

    /// <summary>Lets the next call through, however recent the last probe is.</summary>
    public void ProbeNow()
    {
        lock (gate)
        {
            lastTried = null;
        }
    }

    /// <summary>Notes how a call ended, after its retries. A refusal, or a 503 for one tenant alone, shows that the server is up.</summary>
    public void Record(Response response)
    {
        var isDown = response.IsUnavailable && response.As<string>().Problem!.Partial != true;
        if (Threshold == 0 || (!isDown && failures == 0))
        {
            return;
        }

        lock (gate)
        {
            var wasOpen = IsOpen;
            failures = isDown ? Math.Min(failures + 1, Threshold) : 0;
            if (IsOpen && !wasOpen)
            {
                var cause = response.As<string>().Problem!.Detail;
                lastTried = client.Time.GetTimestamp();
                refusal = Response.Unavailable($"The call was not sent, since the last ones failed. {cause}");
                client.Logger.Paused(client.Options.ProbeInterval.TotalSeconds, cause);
            }
            else if (wasOpen && !IsOpen)
            {
                client.Logger.Resumed();
            }
        }
    }
}
