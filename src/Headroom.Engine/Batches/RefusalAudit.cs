using Headroom.Core.Audit;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Batches;

/// <summary>Puts refused operations in the audit log. Those that pass write their own entries.</summary>
internal static class RefusalAudit
{
    public static void Add(Operation operation, Refusal refusal, Platform platform)
    {
        // A request that was not understood is no decision.
        var isDecision = refusal.Code is not (RefusalCode.NotFound or RefusalCode.InvalidRequest or RefusalCode.TooLarge);

        // An admin's request that names no scope is audited in its own.
        var named = operation.Path ?? (platform.Caller.Role == Role.Admin ? platform.Caller.Scope : null);
        if (!isDecision || operation.Action is not { } action || named is not { } path)
        {
            return;
        }

        var organization = platform.Load(path.Organization);
        if (organization?.Find(path) is { } scope)
        {
            scope.Audit(action, Names.IsWideId(operation.Subject) ? operation.Subject : null, refusal: refusal);
        }
        else if (path.Parent is { } parent)
        {
            organization?.Find(parent)?.Audit(action, path.Text, refusal: refusal);
        }
    }
}
