using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Scalar.AspNetCore;

namespace Headroom.Server.OpenApi;

/// <summary>The OpenAPI document, made from what each route declares, and a page to browse it that needs no internet.</summary>
internal static class ApiDescription
{
    public const string Bearer = "bearer";

    public static void AddApiDescription(this WebApplicationBuilder builder)
    {
        builder.Services.Configure<JsonOptions>(json => json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict);
        builder.Services.AddOpenApi(options =>
        {
            options.ShouldInclude = description => description.ActionDescriptor.EndpointMetadata.OfType<Route>().Any();
            options.CreateSchemaReferenceId = TypeDescription.ReferenceIdOf;
            options.AddSchemaTransformer(TypeDescription.DescribeAsync);
            options.AddOperationTransformer((operation, context, stop) => new RouteDescription(context, stop).DescribeAsync(operation));
            options.AddDocumentTransformer(DescribeWholeAsync);
        });
    }

    public static void MapApiDescription(this WebApplication app)
    {
        app.MapOpenApi();
        app.MapScalarApiReference("/docs", page =>
            page.WithTitle("Headroom API").DisableDefaultFonts().DisableTelemetry().DisableAgent().DisableMcp());
    }

    private static Task DescribeWholeAsync(OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken stop)
    {
        document.Info = new()
        {
            Title = "Headroom",
            Version = "v1",
            Description = "May this tenant do this, now? Quotas, entitlements and prepaid credit.",
        };
        document.Servers = [];
        document.Tags = document.Paths.Values.SelectMany(path => path.Operations!.Values).SelectMany(operation => operation.Tags!)
            .Select(tag => new OpenApiTag { Name = tag.Reference.Id }).DistinctBy(tag => tag.Name).ToHashSet();
        document.AddComponent(Bearer, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = Bearer });
        return Task.CompletedTask;
    }
}
