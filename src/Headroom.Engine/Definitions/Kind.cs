using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

/// <summary>
/// One kind of definition: how its documents are read, stored and shown. Routes, <c>apply</c> and <c>export</c> all go through it.
/// </summary>
public abstract class Kind(string name, Permission permission)
{
    /// <summary>In the order in which they may refer to each other.</summary>
    public static IReadOnlyList<Kind> All { get; } =
        [Kinds.Resource, Kinds.Offering, Kinds.Plan, Kinds.Addon, Kinds.ApprovalRule, Kinds.Scope, Kinds.Tariff, Kinds.Grant, Kinds.Policy];

    public string Name => name;

    /// <summary>What it takes to write one.</summary>
    /// <summary>As it stands in a sentence, such as "approval rule".</summary>
    public string Noun => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(name).Replace('-', ' ');

    public Permission Permission => permission;

    public abstract Type DocumentType { get; }

    public static Kind Of(Definition document) => All.First(kind => kind.DocumentType == document.GetType());

    /// <summary>The scope that a document is or is set on; null for a shared definition.</summary>
    public static string? ScopeOf(Definition document) =>
        document is ScopeDefinition ? document.Name : (document as ScopedDefinition)?.Scope;

    /// <summary>See <see cref="Operation.WouldNeed"/>. Without a document, the definition is to be deleted.</summary>
    /// <param name="path">The scope that the definition is or is set on, if any.</param>
    /// <param name="scope">That scope, if it exists and has been looked up.</param>
    /// <param name="name">The definition's name.</param>
    /// <param name="document">What is to be written.</param>
    internal virtual Permission WouldNeed(ScopePath? path, ScopeNode? scope, string? name, Definition? document) => Permission;

    internal abstract Change Put(Platform platform, Definition document);

    /// <summary>All that the caller may see: the shared definitions, or those of one scope.</summary>
    internal abstract IEnumerable<Definition> Export(Platform platform, ScopeNode? scope);
}

/// <inheritdoc/>
public abstract class Kind<T>(string name, Permission permission) : Kind(name, permission)
    where T : Definition
{
    public override Type DocumentType => typeof(T);

    internal abstract T? Find(Platform platform, ScopeNode? scope, string name);

    internal abstract IEnumerable<T> List(Platform platform, ScopeNode? scope, string? after);

    internal abstract Change Put(Platform platform, T document);

    internal abstract void Delete(Platform platform, ScopeNode? scope, string name);

    internal sealed override Change Put(Platform platform, Definition document) => Put(platform, (T)document);

    internal override IEnumerable<Definition> Export(Platform platform, ScopeNode? scope) =>
        (scope is not null) == typeof(T).IsAssignableTo(typeof(ScopedDefinition)) ? List(platform, scope, null) : [];
}

/// <summary>A kind that is kept as a map by name, in the catalog or on a scope.</summary>
public abstract class MapKind<T, TStored>(string name, Permission permission) : Kind<T>(name, permission)
    where T : Definition
    where TStored : class
{
    internal abstract Map<TStored> Stored(Platform platform, ScopeNode? scope);

    internal abstract T Show(Platform platform, ScopeNode? scope, TStored stored);

    internal override T? Find(Platform platform, ScopeNode? scope, string name) =>
        Stored(platform, scope)[name] is { } stored ? Show(platform, scope, stored) : null;

    internal override IEnumerable<T> List(Platform platform, ScopeNode? scope, string? after) =>
        Stored(platform, scope).Where(each => string.CompareOrdinal(each.Key, after) > 0).Select(each => Show(platform, scope, each.Value));
}
