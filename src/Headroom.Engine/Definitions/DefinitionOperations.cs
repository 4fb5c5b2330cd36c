using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

/// <summary>
/// The routes that every kind has. The scope is null for a shared definition; for a scope itself, it is the same as the name.
/// </summary>
public static class DefinitionOperations
{
    public static Operation<T> Get<T>(this Kind<T> kind, string? scope, string name)
        where T : Definition =>
        new(Permission.Read, (platform, node) => Reply.WithTag(Existing(kind, platform, node, name))) { Scope = scope };

    public static Operation<Page<T>> List<T>(this Kind<T> kind, string? scope = null, Paging paging = default)
        where T : Definition =>
        new(Permission.Read, (platform, node) => paging.Take(kind.List(platform, node, paging.After), each => each.Name!, each => each))
        {
            Scope = scope,
            OnSnapshot = kind is ScopeKind,
        };

    public static Operation<T> Put<T>(this Kind<T> kind, string? scope, string name, T document, string? ifMatch = null)
        where T : Definition => new(kind.Permission, (platform, node) =>
        {
            var named = Complete(kind, document, scope, name);
            ETags.Check(ifMatch, () => kind.Find(platform, node, name));
            var before = platform.Catalog;
            var change = kind.Put(platform, named);
            CatalogIntegrity.Check(platform, before);
            return Reply.WithTag(kind.Find(platform, scope is null ? null : platform.Visible(scope), name)!, change);
        })
        {
            Scope = scope,
            MayCreate = kind is ScopeKind,
            Action = $"{kind.Name.ToLowerInvariant()}.put",
            WouldNeed = (_, node) => kind.WouldNeed(ScopePath.TryParse(scope), node, name, document),
            Searches = [],
            Subject = name,
        };

    public static Operation<Nothing> Delete<T>(this Kind<T> kind, string? scope, string name, string? ifMatch = null)
        where T : Definition => new(kind.Permission, (platform, node) =>
        {
            var existing = Existing(kind, platform, node, name);
            ETags.Check(ifMatch, () => existing);
            kind.Delete(platform, node, name);
            return Reply.NoContent();
        })
        {
            Scope = scope,
            Action = $"{kind.Name.ToLowerInvariant()}.delete",
            WouldNeed = (_, node) => kind.WouldNeed(node?.Path, node, name, null),
            Searches = [],
            Subject = name,
        };

    /// <summary>Makes a scope, and leaves one that exists as it is.</summary>
    public static Operation<ScopeDefinition> CreateScope(string path, string? displayName)
    {
        var put = Kinds.Scope.Put(path, path, new ScopeDefinition { DisplayName = displayName });
        var taken = Refusal.Conflict($"{path} exists already.");
        return put with { Body = (platform, node) => node is null ? put.Body(platform, node) : taken };
    }

    public static Operation<ScopeDefinition> Move(string scope, MoveRequest request) => Operation.In(scope, Permission.Operate, node =>
        Reply.Ok(ScopeKind.Show(Moves.Move(node, node.Platform.Visible(request.Parent, "parent"))))).Audited("scope.move");

    /// <summary>Every definition that the caller may see, in an order and form that <c>apply</c> takes.</summary>
    public static Operation<IReadOnlyList<Definition>> Export() => Operation.Global(Permission.Read, platform =>
        Reply.Ok<IReadOnlyList<Definition>>([
            .. Kind.All.SelectMany(kind => kind.Export(platform, null)),
            .. ScopeKind.Visible(platform, null).SelectMany(scope => Kind.All.SelectMany(kind => kind.Export(platform, scope))),
        ])).Slow();

    private static T Existing<T>(Kind<T> kind, Platform platform, ScopeNode? node, string name)
        where T : Definition => kind.Find(platform, node, name) ?? throw Refusal.NotFound(kind.Noun, name).AsException();

    // A body may repeat what the path says, so that what GET gives can be sent back, but it may not contradict it.
    internal static T Complete<T>(Kind<T> kind, T document, string? scope, string name)
        where T : Definition
    {
        static void Agree(string field, string? given, string? expected)
        {
            if (given is not null && given != expected)
            {
                throw Refusal.Invalid(field, $"is {Names.Quote(given)} in the body but {Names.Quote(expected)} in the path").AsException();
            }
        }

        Agree("kind", document.Kind, kind.Name);
        Agree("name", document.Name, name);
        Agree("scope", (document as ScopedDefinition)?.Scope, scope);
        var named = (Definition)document with { Name = name };
        return (T)(named is ScopedDefinition scoped ? scoped with { Scope = scope } : named);
    }
}
