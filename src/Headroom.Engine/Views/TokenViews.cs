using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Scopes;

namespace Headroom.Engine.Views;

public static class TokenViews
{
    private const int MostRevocations = 1000;

    /// <summary>
    /// The descriptions of those of the tokens that the caller may list, by id. That of a revoked token comes from the audit log of the
    /// scope, or from the shared one.
    /// </summary>
    public static Operation<Dictionary<string, string>> Descriptions(string? scope, IReadOnlyCollection<string> ids) =>
        new(Permission.Administer, (platform, node) =>
        {
            var tokens = ids.Distinct().ToDictionary(id => id, id => Tokens.Find(platform, id));
            var descriptions = tokens.Where(each => each.Value?.Description is not null)
                .ToDictionary(each => each.Key, each => each.Value!.Description!);
            foreach (var entry in tokens.ContainsValue(null) ? Revocations(platform, node) : [])
            {
                if (entry is { Subject: { } id, SubjectName: { } description } && tokens.ContainsKey(id))
                {
                    descriptions.TryAdd(id, description);
                }
            }

            return Reply.Ok(descriptions);
        })
        {
            Scope = scope,
            OnSnapshot = true,
        };

    private static IEnumerable<AuditEntry> Revocations(Platform platform, ScopeNode? node)
    {
        IEnumerable<AuditEntry> In(ScopeNode? log) =>
            AuditTrail.Read(platform, log, new(AuditEntry.Done, "token.revoke"), null).Take(MostRevocations).Select(row => row.Entry);

        return (node is null ? [] : In(node)).Concat(platform.Caller.May(Permission.ReadAll) ? In(null) : []);
    }
}
