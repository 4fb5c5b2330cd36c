using Headroom.Core.Billing;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>What the rules of collection and top-up need to know of an account, in one row.</summary>
public sealed record PaymentState
{
    private static readonly PaymentState None = new();

    /// <summary>By organization id.</summary>
    public static Table<PaymentState> Table { get; } = new(84) { Cached = true };

    /// <summary>Copies of the payments that are under way, and of the collections whose debt is unpaid, oldest first.</summary>
    public Seq<AutomaticPayment> Open { get; init; }

    /// <summary>Invoiced usage debt that is to be collected, and is in no collection yet.</summary>
    public Money Carried { get; init; }

    /// <summary>How much of the invoiced debt corrections have canceled since the last invoice.</summary>
    public Money Corrected { get; init; }

    /// <summary>The number of the last invoice that added to <see cref="Carried"/>.</summary>
    public string? Invoice { get; init; }

    /// <summary>The last month in which a top-up was paid, and the sum of that month's.</summary>
    public int Month { get; init; }

    public Money ToppedUp { get; init; }

    /// <summary>The month for which the account has been told that its maximum is reached.</summary>
    public int StoppedInMonth { get; init; }

    /// <summary>How many top-ups have failed in a row, and when the last did.</summary>
    public int Declines { get; init; }

    public Instant? DeclinedAt { get; init; }

    public AutomaticPayment? UnderWay => Open.FirstOrDefault(payment => payment.IsUnderWay);

    public static PaymentState Of(Organization organization) =>
        organization.Account.Terms.UsesAutomaticPayments ? organization.Records.Get(Table, organization.Id) ?? None : None;

    internal static void Change(Organization organization, Func<PaymentState, PaymentState> change)
    {
        var before = Of(organization);
        if (change(before) is var after && after != before)
        {
            organization.Records.Set(Table, organization.Id, after);
        }
    }
}
