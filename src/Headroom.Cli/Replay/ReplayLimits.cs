using Headroom.Cli.Histories;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;

namespace Headroom.Cli.Replay;

/// <summary>The definitions that a history is replayed against, checked against the resources that it has.</summary>
internal sealed class ReplayLimits
{
    public ReplayLimits(DocumentSet files, IEnumerable<ResourceColumn> columns)
    {
        var definitions = files.Documents.Select(document => document.Definition).ToList();
        var defined = definitions.OfType<ResourceDefinition>()
            .Where(each => each.Name is not null).DistinctBy(each => each.Name).ToDictionary(each => each.Name!);
        Resources = [.. columns.Select(column => column.Resource)];
        Units = defined.ToDictionary(each => each.Key, each => each.Value.Unit);
        if (Resources.FirstOrDefault(name => !defined.ContainsKey(name)) is { } unknown)
        {
            var known = defined.Count == 0 ? "none" : string.Join(", ", defined.Keys);
            throw new CommandException($"--resource {unknown}: the limits define no such resource. They have {known}.");
        }

        Counted = [.. defined.Keys.Where(name => defined[name].Counts?.Any(rule => Resources.Contains(rule.Resource)) == true)];
        Metered = Resources.Where(name => defined[name].Type == "metered").ToHashSet();

        // A file that was written for a running server may set grants on scopes that it does not define.
        Scopes = definitions.Select(each => ScopePath.TryParse(Kind.ScopeOf(each)))
            .OfType<ScopePath>().SelectMany(ScopeTree.Lineage).ToHashSet();
        var implied = Scopes.Select(path => path.Text)
            .Except(definitions.OfType<ScopeDefinition>().Select(scope => scope.Name))
            .Select(name => new Document(new ScopeDefinition { Name = name }, "the limits"));
        Documents = files with { Documents = [.. files.Documents, .. implied] };
    }

    public DocumentSet Documents { get; }

    /// <summary>The resources for which the history has amounts.</summary>
    public IReadOnlyList<string> Resources { get; }

    /// <summary>The resources that are counted from those.</summary>
    public IReadOnlyList<string> Counted { get; }

    public IReadOnlyDictionary<string, string?> Units { get; }

    /// <summary>Those of <see cref="Resources"/> whose rows are usage rather than claims.</summary>
    public IReadOnlySet<string> Metered { get; }

    public bool ArePriced => OfKind<TariffDefinition>().Any();

    /// <summary>The scopes that exist once <see cref="Documents"/> are applied.</summary>
    public IReadOnlySet<ScopePath> Scopes { get; }

    public IEnumerable<T> OfKind<T>()
        where T : Definition => Documents.Documents.Select(document => document.Definition).OfType<T>();

    /// <summary>A grant on <c>acme:web</c> does nothing to rows of <c>acme:Web</c>, which is rarely what was meant.</summary>
    public IEnumerable<string> NearMisses(IEnumerable<ScopePath> used)
    {
        var known = Scopes.ToLookup(path => path.Text, StringComparer.OrdinalIgnoreCase);
        return used.Where(path => !Scopes.Contains(path) && known.Contains(path.Text)).Select(path =>
            $"The history has {path} and the limits have {known[path.Text].First()}. Letter case matters, so these are two scopes.");
    }
}
