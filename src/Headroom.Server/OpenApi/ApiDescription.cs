using Microsoft.OpenApi;
using Scalar.AspNetCore;

namespace Headroom.Server.OpenApi;

/// <summary>The OpenAPI document, made from what each route declares, and a page to browse it that needs no internet.</summary>
internal static class ApiDescription
{
    public const string Bearer = "bearer";

    private const string Introduction = """
        May this tenant do this, now? Headroom decides on quotas, entitlements and prepaid credit.

        Amounts are exact, so replies give them as text. A refusal is a problem document, whose `code` says why. Later versions may add
        routes, fields and listed values, so a program should pass over those that it does not know.
        """;

    public static void MapApiDescription(this Api api)
    {
        var json = new Lazy<Task<string>>(() => Describe(api.Routes).SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1));
        api.App.MapGet("/openapi/v1.json", async http =>
        {
            http.Response.ContentType = "application/json; charset=utf-8";
            await http.Response.WriteAsync(await json.Value, http.RequestAborted);
        });
        api.App.MapScalarApiReference("/docs", page =>
            page.WithTitle("Headroom API").DisableDefaultFonts().DisableTelemetry().DisableAgent().DisableMcp());
    }

    private static OpenApiDocument Describe(List<Route> routes)
    {
        var document = new OpenApiDocument
        {
            Info = new() { Title = "Headroom", Version = "v1", Description = Introduction.ReplaceLineEndings("\n") },
            Tags = routes.Select(route => route.Group).Distinct().Select(name => new OpenApiTag { Name = name }).ToHashSet(),
        };
        document.AddComponent(Bearer, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = Bearer });

        var schemas = new Schemas(document, [.. routes.Select(route => route.BodyType).OfType<Type>()]);
        var responses = new ResponseDescriptions(document, schemas);
        var ids = OperationIds.Of(routes);
        foreach (var path in routes.GroupBy(route => route.Path))
        {
            document.Paths[path.Key] = new OpenApiPathItem
            {
                Operations = path.ToDictionary(
                    route => HttpMethod.Parse(route.Method),
                    route => new RouteDescription(route, document, schemas).Describe(ids[route], responses.Of(route))),
            };
        }

        document.Webhooks = new WebhookDescriptions(schemas).All();
        return document;
    }
}
