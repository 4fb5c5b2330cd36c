using Headroom.Engine.Definitions;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>A <see cref="Route"/> as an operation of the OpenAPI document.</summary>
internal sealed class RouteDescription(OpenApiOperationTransformerContext context, CancellationToken stop)
{
    private readonly Route route = context.Description.ActionDescriptor.EndpointMetadata.OfType<Route>().Single();

    public async Task DescribeAsync(OpenApiOperation operation)
    {
        var bearer = new OpenApiSecuritySchemeReference(ApiDescription.Bearer, context.Document);
        var body = await ContentAsync(route.BodyType, route.MediaTypes);
        operation.Summary = route.Summary;
        operation.Tags = new HashSet<OpenApiTagReference> { new(route.Group, context.Document) };
        operation.Security = route.IsOpen ? [] : [new() { [bearer] = [] }];
        operation.Parameters = [.. Parameters()];
        operation.RequestBody = body is null ? null : new OpenApiRequestBody { Required = true, Content = body };
        operation.Responses = await ResponsesAsync();
    }

    private static OpenApiParameter Parameter(string name, ParameterLocation place, string? description, string type = "string") => new()
    {
        Name = name,
        In = place,
        Required = place == ParameterLocation.Path,
        Description = description,
        Schema = new OpenApiSchema { Type = Enum.Parse<JsonSchemaType>(type, ignoreCase: true) },
    };

    private static string NameOf(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}Of{NameOf(type.GetGenericArguments()[0])}" : type.Name;

    private List<OpenApiParameter> Parameters()
    {
        List<OpenApiParameter> parameters =
        [
            .. route.Template.Parameters.Select(part => Parameter(part.Name!, ParameterLocation.Path, null)),
            .. route.Parameters.Select(query => Parameter(query.Name, ParameterLocation.Query, query.Description, query.Type)),
        ];
        foreach (var (name, description, isRequired) in route.Headers)
        {
            parameters.Add(Parameter(name, ParameterLocation.Header, description));
            parameters[^1].Required = isRequired;
        }

        if (route.HonoursIfMatch)
        {
            parameters.Add(Parameter("If-Match", ParameterLocation.Header, "The ETag that it must still have."));
        }

        return parameters;
    }

    private async Task<OpenApiResponses> ResponsesAsync()
    {
        OpenApiResponses responses = [];
        foreach (var (status, type) in route.Replies.DefaultIfEmpty(new(200, null)))
        {
            responses[$"{status}"] = new OpenApiResponse
            {
                Description = ReasonPhrases.GetReasonPhrase(status),
                Content = await ContentAsync(type, "application/json"),
            };
        }

        if (route.Rendering is { } other)
        {
            responses["200"].Content![other.MediaType] = new() { Schema = new OpenApiSchema { Type = JsonSchemaType.String } };
        }

        responses["default"] = new OpenApiResponse
        {
            Description = "A refusal or an error",
            Content = await ContentAsync(typeof(Problem), "application/problem+json"),
        };
        return responses;
    }

    private async Task<Dictionary<string, OpenApiMediaType>?> ContentAsync(Type? type, params IEnumerable<string> mediaTypes)
    {
        if (type is null)
        {
            return null;
        }

        var schema = await SchemaAsync(type);
        return mediaTypes.ToDictionary(name => name, _ => new OpenApiMediaType { Schema = schema });
    }

    private async Task<IOpenApiSchema> SchemaAsync(Type type)
    {
        if (type == typeof(IReadOnlyList<Definition>))
        {
            List<IOpenApiSchema> kinds = [];
            foreach (var kind in Kind.All)
            {
                kinds.Add(await SchemaAsync(kind.DocumentType));
            }

            return new OpenApiSchema { Type = JsonSchemaType.Array, Items = new OpenApiSchema { AnyOf = kinds } };
        }

        var name = NameOf(type);
        context.Document!.AddComponent(name, await context.GetOrCreateSchemaAsync(type, cancellationToken: stop));
        return new OpenApiSchemaReference(name, context.Document);
    }
}
