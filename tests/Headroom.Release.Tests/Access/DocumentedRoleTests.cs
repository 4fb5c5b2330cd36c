using Headroom.Release.Tests.Routes;

namespace Headroom.Release.Tests.Access;

public class DocumentedRoleTests
{
    private static readonly (string Role, string? Scope)[] Holders =
        [("viewer", null), ("service", null), ("admin", null), ("app", null), ("viewer", "acme"), ("service", "acme"), ("admin", "acme")];

    [Theory, InlineData("none"), InlineData("stripe")]
    public async Task Each_route_admits_just_the_roles_that_the_openapi_document_names(string provider)
    {
        await using var server = await Installation.StartAsync(provider);
        var examples = await Examples.PrepareAsync(server, provider);
        var tokens = await Task.WhenAll(Holders.Select(holder => server.Token(holder.Role, holder.Scope)));
        List<string> wrong = [];

        foreach (var route in (await ApiRoute.OfAsync(provider)).Where(route => route.Operation["x-roles"] is not null))
        {
            foreach (var ((role, scope), token) in Holders.Zip(tokens))
            {
                var may = route.Operation["x-roles"]!.AsArray().GetValues<string>().Contains(role) && (scope is null || !(bool)route.Operation["x-unscoped"]!);
                var status = (await server.Send(route.Method, await examples.PathAsync(route), examples.Body(route), token)).Status;
                if (may ? status == 403 : status is not (403 or 404))
                {
                    wrong.Add($"{route} for {role} in {scope ?? "all"}: {status}");
                }
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }
}
