namespace Headroom.Client;

/// <summary>For a server that runs with <c>--test-clock</c>.</summary>
public static class TestClockCalls
{
    /// <summary>Moves the server's time forward, and answers once all that falls due by then is done.</summary>
    public static Task<Result> SetTestClockAsync(
        this HeadroomClient client, DateTimeOffset now, CancellationToken cancellationToken = default) =>
        client.SendAsync(
            new(HttpMethod.Post, "/v1/test-clock", new TestClockRequest { Now = now }) { IsRepeatable = true }, cancellationToken);
}
