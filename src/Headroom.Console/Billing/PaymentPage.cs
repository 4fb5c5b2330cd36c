using Headroom.Engine.Payments;
using Headroom.WebConsole.Layout;

namespace Headroom.WebConsole.Billing;

/// <summary>A page that sends the browser to a checkout, and that it returns to.</summary>
public abstract class PaymentPage : ScopePage
{
    [Inject]
    public IPaymentGateway Gateway { get; set; } = null!;

    protected BillingFeatures Offered => PageContext.May(Permission.Manage) ? Gateway.Features : new(true, false, false, false, false);

    protected string Back => PageContext.Path;

    protected override async Task OpenAsync()
    {
        await base.OpenAsync();
        if (PageContext.Query("session_id") is { } session)
        {
            var checkout = (await Gateway.VerifyAsync(PageContext.Credential, Scope, new(session))).Value;
            PageContext.Done(checkout switch
            {
                { Paid: true } => "Thank you. The payment has arrived.",
                { Status: "complete" } => "The payment is on its way, and applies once it arrives.",
                _ => "The checkout was not completed.",
            });
        }
    }
}
