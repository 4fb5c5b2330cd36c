using System.Text.Json;
using Headroom.Engine.Definitions;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Scalar.AspNetCore;

namespace Headroom.Server.OpenApi;

/// <summary>The OpenAPI document, made from what each route declares, and a page to browse it that needs no internet.</summary>
internal static class ApiDescription
{
    private const string Bearer = "bearer";

    public static void AddApiDescription(this WebApplicationBuilder builder)
    {
        builder.Services.Configure<JsonOptions>(json => json.SerializerOptions.NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.Strict);
        builder.Services.AddOpenApi(options =>
        {
            options.ShouldInclude = description => description.ActionDescriptor.EndpointMetadata.OfType<Route>().Any();
            options.CreateSchemaReferenceId = type => PatchedType(type.Type) is null ? OpenApiOptions.CreateDefaultSchemaReferenceId(type) : null;
            options.AddSchemaTransformer(DescribeTypeAsync).AddOperationTransformer(DescribeRouteAsync).AddDocumentTransformer(DescribeWholeAsync);
        });
    }

    public static void MapApiDescription(this WebApplication app)
    {
        app.MapOpenApi();
        app.MapScalarApiReference("/docs", page => page.WithTitle("Headroom API").DisableDefaultFonts().DisableTelemetry().DisableAgent().DisableMcp());
    }

    private static Task DescribeWholeAsync(OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken cancellation)
    {
        document.Info = new() { Title = "Headroom", Version = "v1", Description = "May this tenant do this, now? Quotas, entitlements and prepaid credit." };
        document.Servers = [];
        document.Tags = document.Paths.Values.SelectMany(path => path.Operations!.Values).SelectMany(operation => operation.Tags!)
            .Select(tag => new OpenApiTag { Name = tag.Reference.Id }).DistinctBy(tag => tag.Name).ToHashSet();
        document.AddComponent(Bearer, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = Bearer });
        return Task.CompletedTask;
    }

    private static async Task DescribeRouteAsync(OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        static OpenApiParameter Parameter(string name, ParameterLocation place, string? description = null, string type = "string") => new()
        {
            Name = name,
            In = place,
            Required = place == ParameterLocation.Path,
            Description = description,
            Schema = new OpenApiSchema { Type = Enum.Parse<JsonSchemaType>(type, ignoreCase: true) },
        };

        async Task<Dictionary<string, OpenApiMediaType>?> Content(Type? type, params IEnumerable<string> mediaTypes) =>
            type is not null && await SchemaAsync(context, type, cancellation) is var schema ? mediaTypes.ToDictionary(name => name, _ => new OpenApiMediaType { Schema = schema }) : null;

        var route = context.Description.ActionDescriptor.EndpointMetadata.OfType<Route>().Single();
        operation.Summary = route.Summary;
        operation.Tags = new HashSet<OpenApiTagReference> { new(route.Group, context.Document) };
        operation.Security = route.IsOpen ? [] : [new() { [new OpenApiSecuritySchemeReference(Bearer, context.Document)] = [] }];
        operation.Parameters =
        [
            .. route.Template.Parameters.Select(part => Parameter(part.Name!, ParameterLocation.Path)),
            .. route.Parameters.Select(query => Parameter(query.Name, ParameterLocation.Query, query.Description, query.Type)),
            .. route.HonoursIfMatch ? [Parameter("If-Match", ParameterLocation.Header, "The ETag that it must still have.")] : Array.Empty<OpenApiParameter>(),
        ];
        operation.RequestBody = await Content(route.BodyType, route.MediaTypes) is { } body ? new OpenApiRequestBody { Required = true, Content = body } : null;
        operation.Responses = [];
        foreach (var (status, type) in route.Replies.DefaultIfEmpty(new(200, null)))
        {
            operation.Responses[$"{status}"] = new OpenApiResponse
            {
                Description = Microsoft.AspNetCore.WebUtilities.ReasonPhrases.GetReasonPhrase(status),
                Content = await Content(type, "application/json"),
            };
        }

        if (route.Rendering is { } other)
        {
            operation.Responses["200"].Content![other.MediaType] = new() { Schema = new OpenApiSchema { Type = JsonSchemaType.String } };
        }

        operation.Responses["default"] = new OpenApiResponse { Description = "A refusal or an error", Content = await Content(typeof(Problem), "application/problem+json") };
    }

    private static async Task<IOpenApiSchema> SchemaAsync(OpenApiOperationTransformerContext context, Type type, CancellationToken cancellation)
    {
        if (type == typeof(IReadOnlyList<Definition>))
        {
            List<IOpenApiSchema> kinds = [];
            foreach (var kind in Kind.All)
            {
                kinds.Add(await SchemaAsync(context, kind.DocumentType, cancellation));
            }

            return new OpenApiSchema { Type = JsonSchemaType.Array, Items = new OpenApiSchema { AnyOf = kinds } };
        }

        var name = NameOf(type);
        context.Document!.AddComponent(name, await context.GetOrCreateSchemaAsync(type, cancellationToken: cancellation));
        return new OpenApiSchemaReference(name, context.Document);
    }

    private static string NameOf(Type type) => type.IsGenericType ? $"{type.Name.Split('`')[0]}Of{NameOf(type.GetGenericArguments()[0])}" : type.Name;

    // The generator can't see through a type that has its own converter.
    private static Task DescribeTypeAsync(OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken cancellation)
    {
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;
        if (type == typeof(Quantity))
        {
            schema.Type = JsonSchemaType.String | JsonSchemaType.Number | JsonSchemaType.Boolean;
            schema.Description = "Exact. In: a number, a Kubernetes quantity (500m, 24Gi), unlimited, or for a feature true or false. Out: decimal text.";
        }
        else if (PatchedType(type) is { } patched)
        {
            schema.Type = JsonSchemaType.Null | (patched == typeof(IReadOnlyList<string>) ? JsonSchemaType.Array : patched == typeof(bool?) ? JsonSchemaType.Boolean : JsonSchemaType.String);
            schema.Items = patched == typeof(IReadOnlyList<string>) ? new OpenApiSchema { Type = JsonSchemaType.String } : null;
            schema.Description = "Kept when omitted; null clears it.";
        }
        else if (type == typeof(JsonElement))
        {
            schema.Description = "Any JSON.";
        }
        else if (type.IsAssignableTo(typeof(IReadOnlyDictionary<string, Quantity>)))
        {
            schema.AdditionalProperties = new OpenApiSchema { Type = JsonSchemaType.String | JsonSchemaType.Number };
        }

        DescribeNulls(schema, context);
        return Task.CompletedTask;
    }

    // The generator takes every parameter of a constructor as required, but most replies leave a null out.
    private static void DescribeNulls(OpenApiSchema schema, OpenApiSchemaTransformerContext context)
    {
        foreach (var property in context.JsonTypeInfo.Properties.Where(property => property.IsGetNullable))
        {
            schema.Required?.Remove(property.Name);
        }

        if (context.JsonPropertyInfo is { IsGetNullable: true })
        {
            schema.Type |= JsonSchemaType.Null;
        }
    }

    private static Type? PatchedType(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Patch<>) ? type.GetGenericArguments()[0] : null;
}
