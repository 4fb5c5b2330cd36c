using Headroom.Payments.Tests.Fakes;
using Microsoft.AspNetCore.Routing;

namespace Headroom.Release.Tests.Access;

/// <summary>Checks the roles that the OpenAPI document names. A change to those shows in api/openapi.json.</summary>
public class WhoMayTests
{
    private static readonly (string Role, string? Scope)[] Holders =
    [
        .. from role in new[] { "viewer", "service", "admin" } from scope in new[] { "globex", "acme", null } select (role, scope),
        ("app", null),
        ("operator", null),
    ];

    [Theory, InlineData("none"), InlineData("stripe"), InlineData("whmcs")]
    public async Task Each_route_admits_just_those_whom_the_document_names(string provider)
    {
        await using var server = await Installation.StartAsync(provider);
        var examples = await Examples.PrepareAsync(server, provider);
        List<Sender> senders = [new("no token", null, null), new("a false token", null, "hr_a_b")];
        foreach (var (role, scope) in Holders)
        {
            senders.Add(new(role, scope, await server.Token(role, scope)));
        }

        List<string> wrong = [];
        foreach (var route in await ApiRoute.OfAsync(provider))
        {
            var path = await examples.PathAsync(route);
            foreach (var sender in senders)
            {
                var body = examples.Body(route);
                var answer = await server.Send(route.Method, path, body, sender.Token);
                var status = route.Path == "/v1/batch" && answer.Status == 200 ? (int)answer.Json!["results"]![0]!["status"]! : answer.Status;
                var isAboutAcme = (path + body).Contains("acme", StringComparison.Ordinal) || route.Path == "/v1/gate/{resource}";
                var expected = Expected(sender, route, isAboutAcme);
                var leaks = sender.Scope == "globex" && status < 300 && answer.Text.Contains("acme", StringComparison.Ordinal);
                if (leaks || !expected.Contains(status))
                {
                    wrong.Add($"{route} for {sender.Role} in {sender.Scope ?? "all"}: {status}, not {string.Join(" or ", expected)}: {answer.Text}");
                }

                path = status < 300 && route.Method != "GET" ? await examples.PathAsync(route) : path;
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    [Theory, InlineData("none"), InlineData("stripe"), InlineData("whmcs")]
    public async Task Every_endpoint_is_in_the_document_but_for_pages_metrics_and_paths_below_the_gate(string provider)
    {
        await using var stripe = await FakeStripe.StartAsync();
        await using var server = await TestServer.StartAsync(settings: Installation.Settings(provider, stripe));

        var mapped =
            from endpoint in ((IEndpointRouteBuilder)server.Replicas[0]).DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>()
            let path = "/" + endpoint.RoutePattern.RawText!.TrimStart('/').Replace("{*", "{")
            where path.Split('/')[1] is not ("docs" or "openapi" or "metrics") && path != "/v1/gate/{resource}/{*rest}"
            where endpoint.RequestDelegate?.Method.DeclaringType?.Assembly.GetName().Name != "Headroom.Console"
            from method in endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["ANY"]
            select $"{method} {path}";

        Assert.Equal(ApiRoute.In((await ApiRoute.Documents)[provider]).Select(route => $"{route}").Order(), mapped.Order());
        await server.Get("/metrics", token: null).Is(401);
        await server.Get("/metrics", await server.Token("viewer")).Is(200);
        await server.Put("acme").Is(201);
        await server.Get("/metrics", await server.Token("admin", "acme")).Is(403);
    }

    private static int[] Expected(Sender sender, ApiRoute route, bool isAboutAcme)
    {
        // A conflict is about the state of things, and is told only to one who was admitted.
        // The example has no message that belongs to no organization.
        int[] admitted = route.Path == "/v1/deliveries/{id}/retry" ? [404] : [200, 201, 204, 409];

        // To a tenant, approval rules do not exist.
        admitted = sender.Scope is not null && route is { Method: "GET", Path: "/v1/approval-rules/{name}" } ? [404] : admitted;

        // A batch and an apply need what their parts need, and these are the examples' parts.
        var roles = route.Path switch
        {
            "/v1/batch" => ["service", "app", "operator"],
            "/v1/apply" => ["admin", "operator"],
            _ => route.Operation["x-roles"]?.AsArray().GetValues<string>(),
        };
        var may = roles?.Contains(sender.Role) == true && (sender.Scope is null || !(bool)route.Operation["x-unscoped"]!);
        return route.Path is "/healthz" or "/readyz" ? admitted
            : roles is null ? [400, 401]
            : !Holders.Contains((sender.Role, sender.Scope)) ? [401]
            : sender.Scope == "globex" && route.Path.Contains("{scope}", StringComparison.Ordinal) ? [404]
            : sender.Scope == "globex" && route.Path.StartsWith("/ofrep/", StringComparison.Ordinal) ? [400]
            : sender.Scope == "globex" && (isAboutAcme || route.Path == "/v1/tokens/{id}") ? [403, 404]
            : may ? admitted : [403];
    }

    private sealed record Sender(string Role, string? Scope, string? Token);
}
