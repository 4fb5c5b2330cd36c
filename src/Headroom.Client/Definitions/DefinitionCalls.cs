using System.Text.Json;

namespace Headroom.Client;

/// <summary>
/// Resources, scopes, plans, grants and the other kinds. A kind is named by its type, such as <see cref="PlanDefinition"/>, or by
/// its word, <c>Plan</c>. Only the kinds that are set on a scope, such as grants, take a <c>scope</c>.
/// </summary>
public static class DefinitionCalls
{
    /// <summary>Applies documents, all or none.</summary>
    public static Task<Result<ApplyReply>> ApplyAsync(
        this HeadroomClient client, IEnumerable<Definition> documents, bool dryRun = false,
        CancellationToken cancellationToken = default) =>
        client.SendAsync<ApplyReply>(
            new(HttpMethod.Post, "/v1/apply".With("dryRun", dryRun), documents.ToArray()) { IsRepeatable = true }, cancellationToken);

    /// <summary>Applies a YAML or JSON file as it was saved, all or none. The server reads it, and names the line of a fault.</summary>
    public static Task<Result<ApplyReply>> ApplyYamlAsync(
        this HeadroomClient client, ReadOnlyMemory<byte> file, bool dryRun = false, CancellationToken cancellationToken = default) =>
        client.SendAsync<ApplyReply>(
            new(HttpMethod.Post, "/v1/apply".With("dryRun", dryRun)) { Body = file, MediaType = "application/yaml", IsRepeatable = true },
            cancellationToken);

    /// <summary>Every definition that the caller may see, as <see cref="ApplyAsync"/> takes them.</summary>
    public static Task<Result<IReadOnlyList<Definition>>> ExportAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.GetAsync<IReadOnlyList<Definition>>("/v1/export", cancellationToken);

    /// <summary>Reads a definition, with its <see cref="Result.ETag"/>.</summary>
    public static Task<Result<T>> GetDefinitionAsync<T>(
        this HeadroomClient client, string name, string? scope = null, CancellationToken cancellationToken = default)
        where T : Definition => client.GetAsync<T>(Item(KindOf<T>(), name, scope), cancellationToken);

    /// <summary>Reads a definition whose kind is known only at run time.</summary>
    public static Task<Result<Definition>> GetDefinitionAsync(
        this HeadroomClient client, string kind, string name, string? scope = null, CancellationToken cancellationToken = default) =>
        client.GetAsync<Definition>(Item(kind, name, scope), cancellationToken);

    /// <summary>Lists a kind in order of name. For scopes, <paramref name="scope"/> keeps that one and those below it.</summary>
    public static IAsyncEnumerable<T> ListDefinitionsAsync<T>(
        this HeadroomClient client, string? scope = null, CancellationToken cancellationToken = default)
        where T : Definition => client.ListAsync<T>(List(KindOf<T>(), scope), cancellationToken);

    /// <summary>Lists a kind that is known only at run time.</summary>
    public static IAsyncEnumerable<Definition> ListDefinitionsAsync(
        this HeadroomClient client, string kind, string? scope = null, CancellationToken cancellationToken = default) =>
        client.ListAsync<Definition>(List(kind, scope), cancellationToken);

    /// <summary>Makes (201) or changes (200) the definition that the document names.</summary>
    public static Task<Result<T>> PutDefinitionAsync<T>(
        this HeadroomClient client, T definition, string? ifMatch = null, CancellationToken cancellationToken = default)
        where T : Definition =>
        client.SendAsync<T>(new(HttpMethod.Put, PathOf(definition), definition) { IfMatch = ifMatch }, cancellationToken);

    /// <summary>Deletes a definition. One that is still in use is a <c>conflict</c>.</summary>
    public static Task<Result> DeleteDefinitionAsync<T>(
        this HeadroomClient client, string name, string? scope = null, string? ifMatch = null,
        CancellationToken cancellationToken = default)
        where T : Definition => client.DeleteDefinitionAsync(KindOf<T>(), name, scope, ifMatch, cancellationToken);

    /// <summary>Deletes a definition whose kind is known only at run time.</summary>
    public static Task<Result> DeleteDefinitionAsync(
        this HeadroomClient client, string kind, string name, string? scope = null, string? ifMatch = null,
        CancellationToken cancellationToken = default) =>
        client.SendAsync(new(HttpMethod.Delete, Item(kind, name, scope)) { IfMatch = ifMatch }, cancellationToken);

    /// <summary>Moves a project with all that it holds. It is refused like a claim if it doesn't fit.</summary>
    public static Task<Result<ScopeDefinition>> MoveAsync(
        this HeadroomClient client, string scope, string parent, CancellationToken cancellationToken = default) =>
        client.SendAsync<ScopeDefinition>(
            new(HttpMethod.Post, $"{Paths.Scope(scope)}/move", new MoveRequest { Parent = parent }), cancellationToken);

    /// <summary>Removes for good all that deleted organizations of this name have left. A dry run only counts their invoices.</summary>
    public static Task<Result<ErasureReply>> EraseAsync(
        this HeadroomClient client, string organization, bool dryRun = false, CancellationToken cancellationToken = default) =>
        client.SendAsync<ErasureReply>(
            new(HttpMethod.Delete, $"/v1/deleted-organizations/{Uri.EscapeDataString(organization)}".With("dryRun", dryRun)),
            cancellationToken);

    /// <summary>The Kubernetes namespaces that are bound to scopes.</summary>
    public static IAsyncEnumerable<NamespaceReply> ListNamespacesAsync(
        this HeadroomClient client, CancellationToken cancellationToken = default) =>
        client.ListAsync<NamespaceReply>("/v1/namespaces", cancellationToken);

    /// <summary>The scope that a Kubernetes namespace is bound to.</summary>
    public static Task<Result<NamespaceReply>> GetNamespaceAsync(
        this HeadroomClient client, string name, CancellationToken cancellationToken = default) =>
        client.GetAsync<NamespaceReply>($"/v1/namespaces/{Paths.Segment(name)}", cancellationToken);

    private static string KindOf<T>() => typeof(T).Name[..^nameof(Definition).Length];

    private static string PathOf(Definition definition) => definition is PolicyDefinition { Offering: { } offering }
        ? PolicyCalls.PathOf(offering, definition.Name ?? "")
        : Item(definition.Kind, definition.Name ?? "", (definition as ScopedDefinition)?.Scope);

    private static string Item(string kind, string name, string? scope) => $"{Parent(kind, scope)}/{Paths.Segment(name)}";

    private static string List(string kind, string? scope) => kind.Equals(KindOf<ScopeDefinition>(), StringComparison.OrdinalIgnoreCase)
        ? "/v1/scopes".With("under", scope)
        : Parent(kind, scope);

    // Each kind's route is its plural, so a kind that is added to the server needs no line here.
    private static string Parent(string kind, string? scope)
    {
        var word = Paths.Segment(JsonNamingPolicy.KebabCaseLower.ConvertName(kind));
        return $"{(scope is null ? "/v1" : Paths.Scope(scope))}/{(word.EndsWith('y') ? word[..^1] + "ies" : word + "s")}";
    }
}
