using Headroom.Core.Calendar;
using Headroom.Core.Claims;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Engine.Claims;

/// <summary>A small list is compared among the decisions, and a large one on a snapshot. It is then set right in parts.</summary>
public static class ReconcileOperations
{
    private const int ClaimsPerCommand = 250;

    public static Operation<ReconcileReply> Reconcile(string scope, ReconcileRequest request) => In(scope, node =>
    {
        Sizes.Check(request.Claims.Count, Sizes.ReconciledClaims, "claims", "claims");
        if (request.Claims.Count > ClaimsPerCommand || node.ScanClaims().Skip(ClaimsPerCommand).Any())
        {
            return Reply.Then(Compare(scope, request));
        }

        var reconciliation = Read(request);
        return ApplyPart(node, reconciliation, reconciliation.ScanDifferences(node), []);
    });

    private static Operation<ReconcileReply> In(string scope, Func<ScopeNode, Reply<ReconcileReply>> body) =>
        Operation.In(scope, Permission.Claim, body).Audited("claim.reconcile");

    private static Operation<ReconcileReply> Compare(string scope, ReconcileRequest request) => In(scope, node =>
    {
        try
        {
            var reconciliation = Read(request);
            return ThenNextPart(scope, reconciliation, reconciliation.ScanDifferences(node), []);
        }
        catch (RefusedException fault)
        {
            // A snapshot can't write the audit entry.
            return Reply.Then(In(scope, _ => fault.Refusal));
        }
    }).Slow();

    private static IEnumerable<string> NextPart(List<string> ids, Seq<Reconciled> done) =>
        ids.Skip(done.Sum(part => part.Count)).Take(ClaimsPerCommand);

    private static Reply<ReconcileReply> ThenNextPart(string scope, Reconciliation reconciliation, List<string> ids, Seq<Reconciled> done)
    {
        var rows = NextPart(ids, done).SelectMany(id => new (Table, string)[] { (Claim.Table, id), (Release.Table, id) });
        return Reply.Then(In(scope, node => ApplyPart(node, reconciliation, ids, done)) with { AlsoReads = [.. rows] });
    }

    private static Reply<ReconcileReply> ApplyPart(ScopeNode node, Reconciliation reconciliation, List<string> ids, Seq<Reconciled> before)
    {
        var done = before.Add(reconciliation.Apply(node, NextPart(ids, before)));
        if (done.Sum(part => part.Count) < ids.Count)
        {
            return ThenNextPart(node.Path.Text, reconciliation, ids, done);
        }

        // Long lists are sorted beside the decisions too.
        return ids.Count <= ClaimsPerCommand ? Show(done) : Reply.Then(In(node.Path.Text, _ => Show(done)).Slow());
    }

    private static Reconciliation Read(ReconcileRequest request)
    {
        var existing = Map<Claim>.From(request.Claims.Select(each => KeyValuePair.Create(
            Names.WideId(each.Key, "claims"), Read(each.Value, $"claims.{each.Key}"))));
        return new(Names.Id(request.Owner, "owner"), Times.From(request.AsOf, "asOf"), existing);
    }

    private static Claim Read(ClaimContent? content, string field) =>
        ClaimOperations.Read(content ?? throw Refusal.Invalid(field, "is empty").AsException(), field + ".");

    private static Reply<ReconcileReply> Show(Seq<Reconciled> parts)
    {
        List<string> All(Func<Reconciled, List<string>> ids) => [.. parts.SelectMany(ids).Order(KeyOrder.Comparer)];
        return Reply.Ok(new ReconcileReply(All(part => part.Added), All(part => part.Changed), All(part => part.Removed)));
    }
}
