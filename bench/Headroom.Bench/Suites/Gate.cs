using System.Text.RegularExpressions;

namespace Headroom.Bench.Suites;

/// <summary>The gate beside the usage route, and nginx with the configuration from deploy/ beside the same without the gate.</summary>
internal static partial class Gate
{
    private const string Nginx = "/usr/sbin/nginx";
    private static readonly Tenants Customers = new(1000);

    public static async Task RunAsync(Session session)
    {
        var server = await Installation.CreateAsync(session, Customers);
        await Comparison.RunAsync(
            session,
            $"One call recorded on SQLite, organizations: {Customers.Organizations:N0}",
            Rates.Load("usage", "onecall", Customers, null, server),
            Rates.Load("gate", "gate", Customers, "usage", server));

        var (plain, gated) = (await ProxyAsync(session, server, asksGate: false), await ProxyAsync(session, server, asksGate: true));
        await Comparison.RunAsync(
            session,
            "Requests through nginx",
            Rates.Load("nginx alone", "proxied", Customers, null, plain),
            Rates.Load("with the gate", "proxied", Customers, "nginx alone", gated));

        List<(double Plain, double Gated)> medians = [];
        for (var round = 0; round < session.Rounds; round++)
        {
            medians.Add((await OneAtATimeAsync(session, plain), await OneAtATimeAsync(session, gated)));
        }

        var alone = Comparison.Median(medians.Select(each => each.Plain));
        var checkedFirst = Comparison.Median(medians.Select(each => each.Gated));
        Comparison.Heading("One request at a time through nginx, p50 ms", "nginx alone", "with the gate", "added");
        Comparison.Row($"{alone:F3}", $"{checkedFirst:F3}", $"{checkedFirst - alone:F3}");
    }

    private static async Task<double> OneAtATimeAsync(Session session, Target proxy) =>
        (await Wrk.RunAsync("proxied", Customers, session.Seconds, 1, proxy)).P50;

    // The app is a second server in the same nginx, so that it costs next to nothing.
    private static async Task<Target> ProxyAsync(Session session, Installation server, bool asksGate)
    {
        var (folder, port, appPort) = (session.NewFolder(), ChildProcess.FreePort(), ChildProcess.FreePort());
        var configuration = (await File.ReadAllTextAsync(Session.Script("nginx.conf")))
            .Replace(":7480", $":{new Uri(server.Url).Port}", StringComparison.Ordinal)
            .Replace(":8080", $":{port}", StringComparison.Ordinal)
            .Replace(":3000", $":{appPort}", StringComparison.Ordinal)
            .Replace("http {", $"http {{ server {{ listen 127.0.0.1:{appPort}; return 200 ok; }}", StringComparison.Ordinal);
        var keys = Enumerable.Range(1, Customers.Organizations).Select(number => $"key-{number} o{number}:p1;");
        await File.WriteAllTextAsync(Path.Combine(folder, "nginx.conf"), asksGate ? configuration : Check().Replace(configuration, ""));
        await File.WriteAllLinesAsync(Path.Combine(folder, "customers.map"), keys);
        await File.WriteAllTextAsync(Path.Combine(folder, "token.conf"), $"proxy_set_header Authorization \"Bearer {server.Token}\";");
        await ChildProcess.ServeAsync(session, port, Nginx, ["-p", folder, "-c", "nginx.conf"]);
        return new($"http://127.0.0.1:{port}", "none");
    }

    [GeneratedRegex("auth_request /.*;")]
    private static partial Regex Check();
}
