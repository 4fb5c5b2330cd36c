using Headroom.Core.Edits;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>
/// Something a caller asks for, with the permission that it needs. Making one only notes its arguments: its body reads
/// them after the caller is admitted, and may be run again in a batch with wider locks, so it must do no I/O.
/// </summary>
public abstract record Operation(Permission Permission)
{
    /// <summary>The scope as the caller wrote it. It must exist and be visible to the caller, and its root is locked.</summary>
    public string? Scope
    {
        get;
        init
        {
            (field, Path) = (value, ScopePath.TryParse(value));
            Organization = Path?.Organization;
        }
    }

    public ScopePath? Path { get; private init; }

    /// <summary>The organization of its <see cref="Path"/>.</summary>
    public ScopePath? Organization { get; private init; }

    /// <summary>The organizations that it uses besides its scope's, so that a shared store can lock them from the start.</summary>
    public IReadOnlyList<string> OtherRoots { get; init; } = [];

    /// <summary>
    /// What it takes to get past the body's own rules too, where that can be more than <see cref="Permission"/>. It is asked only for
    /// a caller that is refused, so that the refusal names a role that would do. It is not asked if the request is malformed.
    /// </summary>
    public Func<Platform, ScopeNode?, Permission>? WouldNeed { get; init; }

    /// <summary>The scope need not exist yet.</summary>
    public bool MayCreate { get; init; }

    /// <summary>What the audit log calls it if it is refused. Null for reads and dry runs, which leave no trace.</summary>
    public string? Action { get; init; }

    public string? Subject { get; init; }

    /// <summary>The table in which it will look its <see cref="Subject"/> up, so that the row can be read ahead.</summary>
    public Table? Reads { get; init; }

    /// <summary>That row is usually missing, since the subject is usually new.</summary>
    public bool IsUsuallyNew { get; init; }

    /// <summary>Further rows of its scope that can be read ahead.</summary>
    public Seq<(Table Table, string Id)> AlsoReads { get; init; }

    /// <summary>
    /// Why the request could not be read. It is the answer only if the caller is admitted, since 401, 404 and 403 come first.
    /// </summary>
    public Refusal? Malformed { get; init; }

    /// <summary>It is skipped if an earlier operation of its request was refused, or found a feature off.</summary>
    public bool IfEarlierPassed { get; init; }

    /// <summary>It stores nothing and takes microseconds, so it need not wait for a batch.</summary>
    public bool IsQuickRead { get; init; }

    /// <summary>It may take long, so it runs on a snapshot beside the decisions. Whatever it changes is thrown away.</summary>
    public bool OnSnapshot { get; init; }

    /// <summary>Whether it needs its snapshot this time. If not, it is answered at once, among the decisions.</summary>
    public Func<ScopeNode, bool>? IsLong { get; init; }

    /// <summary>Stops it on its snapshot, once its caller has gone.</summary>
    public CancellationToken Canceled { get; init; }

    /// <summary>See <see cref="Platform.Searches"/>. An operation that edits shared definitions starts with an empty list.</summary>
    public IReadOnlyList<SearchResult>? Searches { get; init; }

    /// <summary>An operation on an existing scope.</summary>
    public static Operation<T> In<T>(string scope, Permission permission, Func<ScopeNode, Reply<T>> body) =>
        new(permission, (_, node) => body(node!)) { Scope = scope };

    /// <summary>An operation on what only an organization has.</summary>
    public static Operation<T> InOrganization<T>(string scope, Permission permission, Func<Organization, Reply<T>> body) =>
        In(scope, permission, node => node.Parent is null
            ? body(node.Organization)
            : Refusal.Invalid("scope", $"{node.Path} is a project; this belongs to its organization, {node.Path.Organization}"));

    public static Operation<T> Global<T>(Permission permission, Func<Platform, Reply<T>> body) =>
        new(permission, (platform, _) => body(platform));

    /// <summary>Headroom's own work under one root, whether or not that is an existing organization's.</summary>
    public static Operation<T> Under<T>(string root, Func<Platform, Reply<T>> body) =>
        Global(Permission.Operate, body) with { Scope = root, MayCreate = true };

    /// <summary>Does nothing but admit the caller.</summary>
    public static Operation<Nothing> Check(Permission permission) => Global(permission, _ => Reply.NoContent());

    internal abstract Reply Run(Platform platform, ScopeNode? scope);

    internal abstract Reply Refuse(Problem problem);

    /// <summary>The part of a snapshot's operation that runs among the decisions. It is the whole, if that is short this time.</summary>
    internal abstract Operation ToAdmission();

    /// <summary>A reply that has the search done, and then this operation run again with its result.</summary>
    internal abstract Reply RetryAfter(UseSearch search);
}

public sealed record Operation<T>(Permission Permission, Func<Platform, ScopeNode?, Reply<T>> Body) : Operation(Permission)
{
    /// <summary>See <see cref="Operation.OnSnapshot"/>.</summary>
    public Operation<T> Slow() => this with { OnSnapshot = true };

    /// <summary>See <see cref="Operation.IsLong"/>.</summary>
    public Operation<T> SlowWhen(Func<ScopeNode, bool> isLong) => this with { OnSnapshot = true, IsLong = isLong };

    /// <summary>See <see cref="Operation.Canceled"/>.</summary>
    public Operation<T> Until(CancellationToken canceled) => this with { Canceled = canceled };

    /// <summary>See <see cref="Platform.AsksWhenInDoubt"/>.</summary>
    public Operation<T> AskingWhenInDoubt() => this with
    {
        Body = (platform, scope) =>
        {
            platform.AsksWhenInDoubt = true;
            return Body(platform, scope);
        },
    };

    /// <summary>See <see cref="Operation.WouldNeed"/>.</summary>
    public Operation<T> Needing(Func<Platform, ScopeNode?, Permission> permission) => this with { WouldNeed = permission };

    /// <summary>See <see cref="Operation.Action"/>.</summary>
    public Operation<T> Audited(string action, string? subject = null) => this with { Action = action, Subject = subject };

    internal override Reply Run(Platform platform, ScopeNode? scope) => Body(platform, scope);

    internal override Reply Refuse(Problem problem) => new Reply<T>(problem.Status, default!) { Problem = problem };

    internal override Operation ToAdmission() => this with
    {
        OnSnapshot = false,
        Body = (platform, scope) => IsLong?.Invoke(scope!) == false ? Body(platform, scope) : new(204, default!) { NeedsSnapshot = true },
    };

    internal override Reply RetryAfter(UseSearch search) => Reply.Then(SearchOperations.Before(this, search));
}
