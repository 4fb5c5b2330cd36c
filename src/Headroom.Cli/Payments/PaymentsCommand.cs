using Headroom.Client;

namespace Headroom.Cli.Payments;

internal sealed class PaymentsCommand : RemoteCommand
{
    private readonly Argument<string> organization = new("organization") { Description = "Such as acme." };

    public PaymentsCommand()
        : base("payments", "List an organization's collections and automatic top-ups.") => Takes(organization);

    public override IReadOnlyList<string> Examples => ["headroom payments acme"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var payments = await client.ListPaymentsAsync(run.Get(organization), run.Stop).ToListAsync(run.Stop);
        return run.Show(payments, text =>
        {
            if (payments.Count == 0)
            {
                text.Line($"There are none.");
                return;
            }

            text.Table(["STARTED", "FOR", ">AMOUNT", "STATUS", "NOTE"], payments.Select(payment => (Styled[])
            [
                $"{Figures.Time(payment.CreatedAt)}",
                $"{(payment.Invoice is { } number ? $"invoice {number}" : "top-up")}",
                $"{Figures.Money(payment.Amount, payment.Currency)}",
                $"{payment.Status}",
                $"{NoteOn(payment)}",
            ]));
        });
    }

    private static string NoteOn(PaymentReply payment) => payment.TakenBack is { } back
        ? $"{Figures.Money(back, payment.Currency)} refunded or disputed"
        : $"{payment.Reason} {payment.PaymentUrl}".Trim();
}
