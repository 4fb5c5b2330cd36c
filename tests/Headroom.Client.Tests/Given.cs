namespace Headroom.Client.Tests;

internal static class Given
{
    public const string Acme = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Resource, name: tokens, type: metered}
        - {kind: Resource, name: exports, type: feature}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Grant, scope: acme, name: contract, limits: [{resource: cpu, value: 10}, {resource: tokens, value: 10000}, {resource: exports, value: true}]}
        """;

    /// <summary>A client that never times out on a busy machine, and retries without a pause.</summary>
    public static HeadroomClient Client(this TestServer server, Action<HeadroomClientOptions>? configure = null)
    {
        var options = new HeadroomClientOptions
        {
            Url = server.Url,
            Token = TestServer.AdminToken,
            DecisionTimeout = TimeSpan.FromHours(1),
            CheckTimeout = TimeSpan.FromHours(1),
            RetryDelay = TimeSpan.Zero,
        };
        configure?.Invoke(options);
        return new(options);
    }

    public static Dictionary<string, Quantity> Of(string resource, Quantity amount) => new() { [resource] = amount };

    public static async Task<Answer> AsAnswerAsync(this HttpResponseMessage response) => new(
        (int)response.StatusCode,
        await response.Content.ReadAsStringAsync(),
        response.Headers.Concat(response.Content.Headers).ToDictionary(header => header.Key, header => string.Join(", ", header.Value)));
}
