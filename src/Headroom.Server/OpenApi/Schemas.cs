using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Headroom.Engine.Definitions;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>
/// Makes named schemas from the serializer's own view of the contract types. A request may write an amount in several ways and a reply
/// has only one, so a type with amounts that travels both ways gets a second schema, whose name ends in <c>Reply</c>.
/// </summary>
internal sealed class Schemas(OpenApiDocument document, IReadOnlyList<Type> requestBodies)
{
    private readonly HashSet<Type> sent = Reachable(requestBodies);
    private readonly HashSet<string> named = [];

    public static OpenApiSchema Text() => new() { Type = JsonSchemaType.String };

    public static OpenApiSchema Only(string value) => new() { Type = JsonSchemaType.String, Enum = [value] };

    public static OpenApiSchema ListOf(IOpenApiSchema item) => new() { Type = JsonSchemaType.Array, Items = item };

    public IOpenApiSchema OfRequest(Type type) => Of(type, isReply: false, null);

    public IOpenApiSchema OfReply(Type type) => Of(type, isReply: true, null);

    public OpenApiSchemaReference Listing(ListedValues values) =>
        Named(values.Name, () => new() { Type = JsonSchemaType.String, Enum = [.. values.Words.Select(word => (JsonNode)word)] });

    public OpenApiSchemaReference Named(string name, Func<OpenApiSchema> describe)
    {
        if (named.Add(name))
        {
            document.AddComponent(name, describe());
        }

        return new(name, document);
    }

    /// <summary>The fields of a record.</summary>
    public OpenApiSchema ShapeOf(Type type, bool isReply)
    {
        var info = HeadroomJson.Options.GetTypeInfo(type);
        var fields = info.Properties.Where(field => !field.IsExtensionData).ToList();
        var isOpen = fields.Count < info.Properties.Count || info.UnmappedMemberHandling == JsonUnmappedMemberHandling.Skip;
        return new()
        {
            Type = JsonSchemaType.Object,
            Description = ContractComments.Of(type),
            Properties = fields.ToDictionary(field => field.Name, field => Field(type, field, isReply)),
            Required = fields.Where(field => isReply ? IsAlwaysWritten(field) : MustBeGiven(field)).Select(field => field.Name).ToHashSet(),
            AdditionalProperties = isOpen ? new OpenApiSchema { Description = "A further field." } : null,
        };
    }

    private static HashSet<Type> Reachable(IEnumerable<Type> roots)
    {
        HashSet<Type> found = [];
        for (var waiting = new Queue<Type>(roots); waiting.TryDequeue(out var type);)
        {
            var parts = !found.Add(type) ? []
                : type == typeof(Definition) ? Kind.All.Select(kind => kind.DocumentType)
                : type.GenericTypeArguments.Concat(HeadroomJson.Options.GetTypeInfo(type).Properties.Select(field => field.PropertyType));
            parts.ToList().ForEach(waiting.Enqueue);
        }

        return found;
    }

    private static string NameOf(Type type) => type.IsGenericType
        ? $"{(Is(type, typeof(IReadOnlyList<>)) ? "List" : type.Name.Split('`')[0])}Of{NameOf(type.GenericTypeArguments[0])}"
        : type.Name;

    private static bool Is(Type type, Type generic) => type.IsGenericType && type.GetGenericTypeDefinition() == generic;

    private static bool MayBeNull(JsonPropertyInfo field) => field.IsGetNullable || Is(field.PropertyType, typeof(Patch<>));

    private static bool MustBeGiven(JsonPropertyInfo field) =>
        !MayBeNull(field) && (field.IsRequired || field.AssociatedParameter is { HasDefaultValue: false, IsMemberInitializer: false });

    private static bool IsAlwaysWritten(JsonPropertyInfo field) =>
        ((MemberInfo)field.AttributeProvider!).GetCustomAttribute<JsonIgnoreAttribute>() is { } rule
            ? rule.Condition == JsonIgnoreCondition.Never
            : !field.IsGetNullable;

    private static OpenApiSchema OrNull(IOpenApiSchema schema)
    {
        if (schema is not OpenApiSchema { Enum: null, AnyOf: null } plain)
        {
            return new OpenApiSchema { AnyOf = [schema, new OpenApiSchema { Type = JsonSchemaType.Null }] };
        }

        plain.Type |= JsonSchemaType.Null;
        return plain;
    }

    private IOpenApiSchema Field(Type owner, JsonPropertyInfo field, bool isReply)
    {
        var member = (MemberInfo)field.AttributeProvider!;
        var schema = member.DeclaringType == typeof(Definition) && member.Name == nameof(Definition.Kind)
            ? Only(owner.Name[..^nameof(Definition).Length])
            : Of(field.PropertyType, isReply, member);
        if (!isReply && field.CustomConverter is not null && owner == typeof(ResourceMeter))
        {
            schema = new OpenApiSchema { AnyOf = [schema, ListOf(Text())] };
        }

        // A reply leaves a null out, unless the field is always there.
        var mayBeNull = MayBeNull(field) && (!isReply || IsAlwaysWritten(field) || Is(field.PropertyType, typeof(Patch<>)));
        schema = mayBeNull ? OrNull(schema) : schema;
        var patch = Is(field.PropertyType, typeof(Patch<>)) && !isReply ? " It is kept when omitted, and null clears it." : "";
        schema.Description = ContractComments.Of(member) is { } comment ? comment + patch : null;
        return schema;
    }

    private IOpenApiSchema Of(Type type, bool isReply, MemberInfo? field)
    {
        if (Is(type, typeof(Nullable<>)) || Is(type, typeof(Patch<>)))
        {
            return Of(type.GenericTypeArguments[0], isReply, field);
        }

        if (Scalar(type, isReply, field) is { } scalar)
        {
            return scalar;
        }

        if (type == typeof(Definition))
        {
            return Named(isReply ? "DefinitionReply" : "Definition", () => new()
            {
                Description = "A definition of any kind, which its `kind` names.",
                AnyOf = [.. Kind.All.Select(kind => Of(kind.DocumentType, isReply, null))],
            });
        }

        var info = HeadroomJson.Options.GetTypeInfo(type);
        var isBothWays = isReply && sent.Contains(type);
        var isApart = isBothWays && Reachable([type]).Overlaps([typeof(Quantity), typeof(ResourceMeter)]);
        return info.Kind switch
        {
            JsonTypeInfoKind.Enumerable => ListOf(Of(info.ElementType!, isReply, field)),
            JsonTypeInfoKind.Dictionary =>
                new OpenApiSchema { Type = JsonSchemaType.Object, AdditionalProperties = Of(info.ElementType!, isReply, field) },
            JsonTypeInfoKind.Object =>
                Named(NameOf(type) + (isApart ? "Reply" : ""), () => ShapeOf(type, isApart || (isReply && !isBothWays))),
            _ => new OpenApiSchema(),
        };
    }

    private IOpenApiSchema? Scalar(Type type, bool isReply, MemberInfo? field) => Type.GetTypeCode(type) switch
    {
        TypeCode.String => ListedValues.Of(field) is { } values ? Listing(values) : Text(),
        TypeCode.Boolean => new OpenApiSchema { Type = JsonSchemaType.Boolean },
        TypeCode.Int32 => new OpenApiSchema { Type = JsonSchemaType.Integer, Format = "int32" },
        TypeCode.Int64 => new OpenApiSchema { Type = JsonSchemaType.Integer, Format = "int64" },
        _ when type == typeof(DateTimeOffset) => new OpenApiSchema { Type = JsonSchemaType.String, Format = "date-time" },
        _ when type == typeof(Quantity) => QuantityIn(field, isReply),
        _ => null,
    };

    private IOpenApiSchema QuantityIn(MemberInfo? field, bool isReply)
    {
        if (!isReply)
        {
            return Named("Quantity", () => new()
            {
                Type = JsonSchemaType.String | JsonSchemaType.Number | JsonSchemaType.Boolean,
                Description = "A number, or text such as `0.1`, `500m`, `24Gi` or `unlimited`. For a feature it is true or false.",
            });
        }

        var amount = Named("Amount", () => new()
        {
            Type = JsonSchemaType.String,
            Description = "An exact amount or sum of money in decimal digits, such as `0.5`. A limit may also be `unlimited`.",
        });
        var owner = field?.DeclaringType;
        var mayBeOfFeature = owner == typeof(LimitEntry) || owner == typeof(ResourceDefaults) || owner == typeof(MoreReply)
            || owner == typeof(ApprovalRuleDefinition);
        return mayBeOfFeature ? new OpenApiSchema { AnyOf = [amount, new OpenApiSchema { Type = JsonSchemaType.Boolean }] } : amount;
    }
}
