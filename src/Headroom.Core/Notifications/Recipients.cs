using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;

namespace Headroom.Core.Notifications;

/// <summary>Who is mailed about an alert.</summary>
public static class Recipients
{
    public static IEnumerable<string> Of(Organization organization, Alert alert, IReadOnlyList<string> operators)
    {
        var account = organization.Account.Terms.Email;
        IEnumerable<string?> addresses = alert.Type switch
        {
            AlertTypes.CreditLow or AlertTypes.CreditEmpty or AlertTypes.CreditRestored => [account],
            AlertTypes.QuotaThreshold or AlertTypes.StatementReady or AlertTypes.TrialEnding => [account],
            AlertTypes.PolicyFired or AlertTypes.PolicyCleared when Notifies(alert) => [account],
            AlertTypes.RequestCreated or AlertTypes.RequestApproved or AlertTypes.RequestDeclined =>
                [account, alert.Details["email"], .. operators],
            AlertTypes.PaymentFailed or AlertTypes.TopUpStopped => [account],
            AlertTypes.BillingTrouble => [.. operators],
            _ => [],
        };
        return addresses.OfType<string>().Distinct(StringComparer.OrdinalIgnoreCase);
    }

    private static bool Notifies(Alert alert) => alert.Lists(AlertDetails.Actions, Policy.Word(PolicyAction.Notify));
}
