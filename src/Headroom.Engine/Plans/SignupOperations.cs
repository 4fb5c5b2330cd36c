using Headroom.Core.Billing;
using Headroom.Core.Edits;
using Headroom.Core.Payments;
using Headroom.Core.Plans;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Billing;

namespace Headroom.Engine.Plans;

/// <summary>Makes the scope, the account, the subscription and the credit in one command.</summary>
public static class SignupOperations
{
    private const string CreditId = "signup";

    public static Operation<SignupReply> SignUp(SignupRequest request) =>
        new(Permission.Provision, (platform, existing) => SignUp(platform, existing, request))
        {
            Scope = request?.Name,
            MayCreate = true,
            Action = "signup",
        };

    /// <summary>For a person, who should be told that the name is taken and that nothing was done.</summary>
    public static Operation<SignupReply> SignUpNew(SignupRequest request) => SignUp(request) with
    {
        Body = (platform, existing) => existing is null
            ? SignUp(platform, null, request)
            : Refusal.Conflict($"{existing.Path} exists already, and was left as it is.") with { Field = "name" },
    };

    private static Reply<SignupReply> SignUp(Platform platform, ScopeNode? existing, SignupRequest request)
    {
        var name = ScopePath.Parse(request.Name, "name");
        Invalid.ThrowIf(!name.IsOrganization, "name", "must be an organization's, which has no colon; write one as ~3A");
        if (existing is not null)
        {
            return Reply.Ok(Show(existing.Organization));
        }

        var plan = request.Plan is null ? null : platform.Catalog.Plans[request.Plan];
        Invalid.ThrowIf(request.Plan is not null && plan is null, "plan", $"there is no plan {Names.Quote(request.Plan)}");
        Invalid.ThrowIf(request.Trial == true && plan is not { TrialDays: > 0 }, "trial", "needs a plan with trialDays");
        var displayName = Names.Text(request.DisplayName, "displayName", Names.MaxLength);
        var credit = request.Credit is { } sum ? Fields.Sum(sum, "credit") : Money.Zero;
        var organization = ScopeEdits.Put(platform, name, scope => scope with { DisplayName = displayName, TimeZone = request.TimeZone })
            .Node.Organization;

        // The address comes first, so that mail about the subscription has somewhere to go.
        if (AccountOperations.Email(request.Email, "email") is { } email)
        {
            PaymentTerms.Put(organization.Account, organization.Account.Terms with { Email = email });
        }

        if (plan is not null)
        {
            var status = request.Trial == true ? SubscriptionStatus.Trialing : SubscriptionStatus.Active;
            Subscriptions.Put(organization, plan.Name, status, Map<int>.Empty, anchor: null);
        }

        if (credit.IsPositive)
        {
            Credits.Put(organization.Account, new Credit(CreditId, credit));
        }

        return Reply.Created(Show(organization));
    }

    private static SignupReply Show(Organization organization) =>
        new(organization.Name.Text, organization.Root.Scope.DisplayName, SubscriptionOperations.Show(organization));
}
