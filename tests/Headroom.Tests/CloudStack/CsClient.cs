using System.Diagnostics;

namespace Headroom.Tests.CloudStack;

/// <summary>The <c>cs</c> command line client, which Debian installs as <c>cloudstack</c>.</summary>
internal sealed record CsClient(TestServer Server, string ApiKey, string SecretKey)
{
    public static async Task<CsClient> ForAsync(TestServer server, string role, string scope = "null")
    {
        var token = await server.Post("/v1/tokens", $"{{role: {role}, scope: {scope}, signing: true}}").Is(201);
        return new(server, token["apiKey"], token["secretKey"]);
    }

    /// <summary>What it prints. The status is 200 if it exits well, and else 1.</summary>
    public async Task<Answer> Run(params string[] arguments)
    {
        var start = new ProcessStartInfo(Prerequisites.Program("cloudstack"), arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Clear();
        start.Environment["CLOUDSTACK_ENDPOINT"] = new Uri(Server.Url, "/client/api").AbsoluteUri;
        (start.Environment["CLOUDSTACK_KEY"], start.Environment["CLOUDSTACK_SECRET"], start.Environment["CLOUDSTACK_TIMEOUT"]) = (ApiKey, SecretKey, "120");
        using var process = Process.Start(start)!;
        var printed = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode == 0 ? 200 : 1, printed[0].Length > 0 ? printed[0] : printed[1], new Dictionary<string, string>());
    }
}
