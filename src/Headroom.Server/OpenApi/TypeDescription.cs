using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>Completes the schemas that the generator makes. It can't see through a type that has its own converter.</summary>
internal static class TypeDescription
{
    /// <summary>Null for a patch, which is described where it is used.</summary>
    public static string? ReferenceIdOf(JsonTypeInfo type) =>
        PatchedType(type.Type) is null ? OpenApiOptions.CreateDefaultSchemaReferenceId(type) : null;

    public static Task DescribeAsync(OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken stop)
    {
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;
        if (type == typeof(Quantity))
        {
            schema.Type = JsonSchemaType.String | JsonSchemaType.Number | JsonSchemaType.Boolean;
            schema.Description =
                "Exact. In: a number, a Kubernetes quantity (500m, 24Gi), unlimited, or for a feature true or false. Out: decimal text.";
        }
        else if (PatchedType(type) is { } patched)
        {
            DescribePatch(schema, patched);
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

    private static void DescribePatch(OpenApiSchema schema, Type patched)
    {
        var isList = patched == typeof(IReadOnlyList<string>);
        var single = patched == typeof(bool?) ? JsonSchemaType.Boolean : JsonSchemaType.String;
        schema.Type = JsonSchemaType.Null | (isList ? JsonSchemaType.Array : single);
        schema.Items = isList ? new OpenApiSchema { Type = JsonSchemaType.String } : null;
        schema.Description = "Kept when omitted; null clears it.";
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

    private static Type? PatchedType(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Patch<>) ? type.GetGenericArguments()[0] : null;
}
