using Headroom.Core.Edits;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Definitions;

/// <summary>See <see cref="Erasure"/>.</summary>
public static class ErasureOperations
{
    /// <summary>A dry run only counts the invoices, which the law may require to be kept.</summary>
    public static Operation<ErasureReply> Erase(string organization, bool dryRun = false) =>
        Operation.Global(Permission.Operate, platform =>
        {
            var name = ScopePath.Parse(organization, "organization") is { IsOrganization: true } path
                ? path
                : throw Refusal.Invalid("organization", $"{organization} is a project; only an organization can be erased").AsException();
            var reply = new ErasureReply(name.Text, Erasure.RecordsOf(platform, name).Scan(Invoice.Table).Count());
            return dryRun ? Reply.Ok(reply) : Reply.Then(Step(name, Erasure.ScanMentions(platform, name), new(), reply));
        }).Slow();

    private static Operation<ErasureReply> Step(ScopePath name, Mentions mentions, ErasureProgress from, ErasureReply reply) =>
        Operation.Under(name.Text, platform =>
        {
            var progress = Erasure.Step(platform, name, StoredTables.All, from);
            var fromStart = new ErasureProgress(Removed: progress.Removed);

            // It ends only with a step that has passed every table and found nothing, since messages may have been sent meanwhile.
            return from == fromStart
                ? Reply.Ok(reply with { Records = Erasure.Finish(platform, name, mentions, progress.Removed) })
                : Reply.Then(Step(name, mentions, progress.Table < StoredTables.All.Count ? progress : fromStart, reply));
        });
}
