using System.Text.Json.Nodes;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>A <see cref="Route"/> as an operation of the OpenAPI document.</summary>
internal sealed class RouteDescription(Route route, OpenApiDocument document, Schemas schemas)
{
    private static readonly ScopePath AnyScope = ScopePath.Parse("any");

    public OpenApiOperation Describe(string id, OpenApiResponses responses)
    {
        var permission = route.Permission;
        List<string> roles = [.. Enum.GetValues<Role>().Where(role => MayCall(new("", role))).Select(role => role.Word())];
        var isUnscoped = !((Role[])[Role.Viewer, Role.Service, Role.Admin]).Any(role => MayCall(new("", role, AnyScope)));
        var who = permission is null
            ? "It needs no bearer token."
            : $"It needs a token with the role {Either(roles)}{(isUnscoped && roles.Count > 1 ? ", and without a scope" : "")}.";
        return new()
        {
            OperationId = id,
            Summary = route.Summary,
            Description = $"{route.Explanation ?? route.Summary + "."}\n\n{who}".ReplaceLineEndings("\n"),
            Tags = new HashSet<OpenApiTagReference> { new(route.Group, document) },
            Security = permission is null ? [] : [new() { [new(ApiDescription.Bearer, document)] = [] }],
            Extensions = permission is null ? null : new Dictionary<string, IOpenApiExtension>
            {
                ["x-roles"] = new JsonNodeExtension(new JsonArray([.. roles.Select(role => (JsonNode)role)])),
                ["x-unscoped"] = new JsonNodeExtension(isUnscoped),
            },
            Parameters = [.. Parameters()],
            RequestBody = route.BodyType is not { } body ? null : new OpenApiRequestBody
            {
                Required = true,
                Content = route.MediaTypes.ToDictionary(name => name, name => Body(body, name)),
            },
            Responses = responses,
        };

        bool MayCall(Caller caller) => permission is { } needed && caller.May(needed);
    }

    public static OpenApiParameter Header(string name, string description, bool isRequired) =>
        Parameter(name, ParameterLocation.Header, description, Schemas.Text(), isRequired);

    private static OpenApiParameter Parameter(
        string name, ParameterLocation place, string description, IOpenApiSchema schema, bool isRequired) =>
        new() { Name = name, In = place, Required = isRequired, Description = description, Schema = schema };

    private static string Either(List<string> roles) =>
        roles is [.. { Count: > 0 } first, var last] ? $"`{string.Join("`, `", first)}` or `{last}`" : $"`{roles[0]}`";

    private OpenApiMediaType Body(Type type, string mediaType)
    {
        var one = schemas.OfRequest(type);
        return new()
        {
            Schema = type != typeof(CloudEventBody) ? one : mediaType switch
            {
                "application/cloudevents+json" => one,
                "application/cloudevents-batch+json" => Schemas.ListOf(one),
                _ => new OpenApiSchema { OneOf = [one, Schemas.ListOf(one)] },
            },
        };
    }

    private IEnumerable<OpenApiParameter> Parameters()
    {
        foreach (var part in route.Template.Parameters)
        {
            var description = part.Name == "scope" ? "A scope's path, such as `acme:web`." : $"The {part.Name}, percent-encoded.";
            yield return Parameter(part.Name!, ParameterLocation.Path, description, Schemas.Text(), isRequired: true);
        }

        foreach (var query in route.Parameters)
        {
            yield return Parameter(query.Name, ParameterLocation.Query, query.Description, SchemaOf(query), isRequired: false);
        }

        foreach (var (name, description, isRequired) in route.Headers)
        {
            yield return Header(name, description, isRequired);
        }

        if (route.HonoursIfMatch)
        {
            yield return Header("If-Match", "The ETag that it must still have.", isRequired: false);
        }
    }

    private IOpenApiSchema SchemaOf(QueryParameter query) => query switch
    {
        { Values: { } values } => schemas.Listing(values),
        { IsRepeatable: true } => Schemas.ListOf(Schemas.Text()),
        _ => new OpenApiSchema { Type = Enum.Parse<JsonSchemaType>(query.Type, ignoreCase: true) },
    };
}
