using Headroom.Core.Access;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

internal sealed class GrantKind() : MapKind<GrantDefinition, Grant>("Grant", Permission.Manage)
{
    internal override Map<Grant> Stored(Platform platform, ScopeNode? scope) => scope!.Scope.Grants;

    internal override Permission WouldNeed(ScopePath? path, ScopeNode? scope, string? name, Definition? document)
    {
        var isOwn = path is { IsOrganization: true } || (scope is not null && path == scope.Platform.Caller.Scope);
        var raises = document is GrantDefinition grant && (grant.Offering is not null || (isOwn && grant.Mode != GrantMode.Cap.Word()));
        return raises || scope?.Scope.Grants[name ?? ""] is { MadeFrom: null } ? Permission.Operate : Permission;
    }

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => Grants.Delete(scope!, scope!.Scope.Grants[name]!);

    internal override Change Put(Platform platform, GrantDefinition document)
    {
        var scope = platform.Visible(document.Scope);
        var name = Names.Id(document.Name, "name");
        var mode = Words.ParseOptional<GrantMode>(document.Mode, "mode") ?? GrantMode.Base;

        // Before the limits are read, since 403 goes before 400.
        AdminRules.CheckGrant(scope, scope.Scope.Grants[name], mode);
        return GrantEdits.Put(scope, new Grant(name, mode, LimitEntries.Read(platform, document.Limits, isGrant: true))
        {
            Offering = document.Offering is { } offering ? platform.Catalog.Offering(offering).Name : null,
            NotBefore = Times.From(document.NotBefore, "notBefore"),
            ExpiresAt = Times.From(document.ExpiresAt, "expiresAt"),
            Reason = Names.Text(document.Reason, "reason"),
        });
    }

    internal override GrantDefinition Show(Platform platform, ScopeNode? scope, Grant stored) => new()
    {
        Scope = scope!.Path.Text,
        Name = stored.Name,
        Mode = stored.Mode.Word(),
        Offering = stored.Offering,
        Limits = LimitEntries.Show(platform.Catalog, stored.Limits) ?? [],
        NotBefore = stored.NotBefore?.ToDateTimeOffset(),
        ExpiresAt = stored.ExpiresAt?.ToDateTimeOffset(),
        Reason = stored.Reason,
    };
}
