using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

internal sealed class ScopeKind() : Kind<ScopeDefinition>("Scope", Permission.Administer)
{
    /// <summary>The scopes that the caller may see: organizations in order of name, each followed by its tree.</summary>
    public static IEnumerable<ScopeNode> Visible(Platform platform, string? after)
    {
        if (platform.Caller.Scope is { } own)
        {
            return platform.Find(own)?.ScanSubtree(after) ?? [];
        }

        var resumed = ScopePath.TryParse(after)?.Organization;
        return (resumed is { } name ? platform.Find(name)?.ScanSubtree(after) ?? [] : [])
            .Concat(platform.ScanOrganizations(resumed?.Text ?? after).SelectMany(organization => organization.Root.ScanSubtree()));
    }

    public static ScopeDefinition Show(ScopeNode node) => new()
    {
        Name = node.Path.Text,
        DisplayName = node.Scope.DisplayName,
        TimeZone = Given(node.Scope.TimeZone),
        OnExceed = Given(node.Scope.OnExceed?.Word()),
        Namespaces = Given(node.Scope.Namespaces.ShowAll(name => name)),
    };

    internal override Permission WouldNeed(ScopePath? path, ScopeNode? scope, string? name, Definition? document) => document switch
    {
        ScopeDefinition { OnExceed.IsGiven: true } or ScopeDefinition { Namespaces.IsGiven: true } => Permission.Operate,
        ScopeDefinition { TimeZone.IsGiven: true } => Permission.Provision,
        null => scope?.Scope.Namespaces.Count > 0 ? Permission.Operate : Permission.Provision,
        _ => scope is null && path is { IsOrganization: true } ? Permission.Provision : Permission,
    };

    internal override ScopeDefinition? Find(Platform platform, ScopeNode? scope, string name) => scope is null ? null : Show(scope);

    internal override IEnumerable<ScopeDefinition> List(Platform platform, ScopeNode? scope, string? after) =>
        (scope?.ScanSubtree(after) ?? Visible(platform, after)).Select(Show);

    internal override IEnumerable<Definition> Export(Platform platform, ScopeNode? scope) => scope is null ? [] : [Show(scope)];

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => ScopeEdits.Delete(scope!);

    internal override Change Put(Platform platform, ScopeDefinition document) =>
        ScopeEdits.Put(platform, ScopePath.Parse(document.Name, "name"), old => old with
        {
            DisplayName = Names.Text(document.DisplayName, "displayName", Names.MaxLength),
            TimeZone = document.TimeZone.IsGiven ? document.TimeZone.Value : old.TimeZone,
            OnExceed = document.OnExceed.IsGiven ? Words.ParseOptional<OnExceed>(document.OnExceed.Value, "onExceed") : old.OnExceed,
            Namespaces = document.Namespaces.IsGiven
                ? Fields.Each(document.Namespaces.Value, "namespaces", Names.Id).Unique("namespaces", name => name)
                : old.Namespaces,
        }).Change;

    private static Patch<T> Given<T>(T? value) => value is null ? default : new Patch<T>(value);
}
