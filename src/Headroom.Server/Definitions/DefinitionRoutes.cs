using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;

namespace Headroom.Server.Definitions;

internal static class DefinitionRoutes
{
    public static void MapDefinitions(this Api api)
    {
        api.Group("Definitions");
        api.Map(HttpMethods.Post, "/v1/apply", "Apply documents, all or none", (call, body) =>
                ApplyOperations.Apply(call.Read(body, ReaderFor(call)), call.DryRun))
            .Takes<IReadOnlyList<Definition>>("application/json", "application/yaml")
            .Large(Permission.Operate).Query(QueryParameter.DryRun)
            .Named("applyDefinitions", """
                Makes or changes all the documents, or none if one is at fault. Each needs a `kind`, and the role that its own route
                needs.
                """);
        api.Get("/v1/export", "Every definition that the caller may see, as apply takes them", _ => DefinitionOperations.Export())
            .Named("exportDefinitions");

        api.MapKind(Kinds.Resource, "/v1/resources", "{*name}");
        api.MapKind(Kinds.Offering, "/v1/offerings");
        api.MapKind(Kinds.Plan, "/v1/plans");
        api.MapKind(Kinds.Addon, "/v1/addons");
        api.MapKind(Kinds.Grant, "/v1/scopes/{scope}/grants", scopeOf: call => call.Scope);

        api.MapItem(Kinds.Scope, "/v1/scopes/{scope}", call => call.Scope, call => call.Scope);
        api.Get("/v1/scopes", "List scopes", call => Kinds.Scope.List(call.Query("under"), call.Paging))
            .Paged().Query(new QueryParameter("under", "Only this scope and those below it."));
        api.Post("/v1/scopes/{scope}/move", "Move a project with all that it holds", (Call call, MoveRequest request) =>
            DefinitionOperations.Move(call.Scope, request)).Named("moveScope");
        api.Delete("/v1/deleted-organizations/{organization}", "Erase all that a deleted organization has left", call =>
            ErasureOperations.Erase(call["organization"], call.DryRun)).Query(QueryParameter.DryRun).Named("eraseOrganization");
        api.Get("/v1/namespaces", "List the Kubernetes namespaces that are bound to scopes", call =>
            NamespaceOperations.List(call.Paging)).Paged();
        api.Get("/v1/namespaces/{name}", "The scope that a namespace is bound to", call => NamespaceOperations.Get(call["name"]));
    }

    public static void MapKind<T>(this Api api, Kind<T> kind, string parent, string item = "{name}", Func<Call, string?>? scopeOf = null)
        where T : Definition
    {
        scopeOf ??= _ => null;
        api.MapItem(kind, $"{parent}/{item}", scopeOf, call => call["name"]);
        api.Get(parent, $"List {parent[(parent.LastIndexOf('/') + 1)..]}", call => kind.List(scopeOf(call), call.Paging)).Paged();
    }

    private static void MapItem<T>(this Api api, Kind<T> kind, string pattern, Func<Call, string?> scopeOf, Func<Call, string> nameOf)
        where T : Definition
    {
        var noun = $"the {kind.Noun}";
        api.Group(kind.Name);
        api.Get(pattern, $"Read {noun}", call => kind.Get(scopeOf(call), nameOf(call)));
        api.Put(pattern, $"Make or change {noun}", (Call call, T document) =>
            kind.Put(scopeOf(call), nameOf(call), document, call.IfMatch)).Also(201).Conditional();
        api.Delete(pattern, $"Delete {noun}", call => kind.Delete(scopeOf(call), nameOf(call), call.IfMatch)).Conditional();
    }

    // JSON is YAML too, so anything that does not say it is JSON is read as YAML.
    private static Func<ReadOnlySpan<byte>, DocumentSet> ReaderFor(Call call) =>
        call.Headers?.ContentType.ToString().Contains("json", StringComparison.OrdinalIgnoreCase) == true
            ? DefinitionFiles.ReadJson
            : DefinitionFiles.ReadYaml;
}
