using Headroom.Client;

namespace Headroom.Cli.Billing;

internal sealed class AccountCommand : RemoteCommand
{
    private const string None = "none";

    private readonly Argument<string> organization = new("organization") { Description = "Such as acme." };
    private readonly Option<bool?> enforce = Switch("--enforce", "Lock the account while its balance is below zero.");
    private readonly Option<bool?> pause = Switch("--pause-when-locked", "Ask the claims' owners to pause them while it is locked.");
    private readonly Option<string> threshold = Sum("--threshold", $"Credit is low below this; {None} for a fifth of the last deposit.");
    private readonly Option<string> email = new("--email") { Description = $"Where mail goes, or {None}.", HelpName = "address" };
    private readonly Option<string> legalName = Detail("--legal-name", "The buyer's name on invoices");
    private readonly Option<string> address = Detail("--address", @"The buyer's address on invoices, with \n between its lines");
    private readonly Option<string> taxId = Detail("--tax-id", "The buyer's tax number on invoices");
    private readonly Option<bool?> collect = Switch("--collect", "Charge each invoice's unpaid usage to the saved card.");
    private readonly Option<string> topUp = Sum("--top-up", $"How much credit an automatic top-up buys; {None} switches it off.");
    private readonly Option<string> below = Sum("--below", "With --top-up: top up while the balance is below this.");
    private readonly Option<string> monthlyMax = Sum("--monthly-max", "With --top-up: the most to charge in a calendar month.");

    public AccountCommand()
        : base("account", "Show an organization's account, or change its terms.")
    {
        Takes(organization, enforce, pause, threshold, email, legalName, address, taxId, collect, topUp, below, monthlyMax);
        Validators.Add(given =>
        {
            var isOn = given.GetValue(topUp) is not (null or None);
            if (isOn != (given.GetValue(below) is not null) || isOn != (given.GetValue(monthlyMax) is not null))
            {
                given.AddError("Give --top-up with an amount, --below and --monthly-max together.");
            }
        });
    }

    public override IReadOnlyList<string> Examples =>
    [
        "headroom account acme",
        "headroom account acme --enforce true --email billing@acme.example",
        "headroom account acme --legal-name \"Acme GmbH\" --tax-id DE123456789",
        "headroom account acme --top-up 50 --below 10 --monthly-max 500",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var (name, changes) = (run.Get(organization), Changes(run));
        var account = changes == new AccountRequest()
            ? (await client.GetAccountAsync(name, run.Stop)).Value
            : (await client.PutAccountAsync(name, changes, run.Stop)).Value;
        var currency = (await client.GetBalanceAsync(name, null, run.Stop)).Value.Currency;
        return run.Show(account, text => Print(text, account, currency));
    }

    private static Option<bool?> Switch(string name, string description) =>
        new(name) { Description = description, HelpName = "true|false" };

    private static Option<string> Sum(string name, string description) => new(name) { Description = description, HelpName = "amount" };

    private static Option<string> Detail(string name, string description) =>
        new(name) { Description = $"{description}, or {None}.", HelpName = "text" };

    private static void Print(Printer text, AccountReply account, string currency)
    {
        string Money(Quantity? sum) => sum is { } given ? Figures.Money(given, currency) : None;

        var pausing = account.PauseWhenLocked ? ", and claims are paused while it is locked" : "";
        var carried = account.Carried is { Text: not "0" } ? $", with {Money(account.Carried)} carried" : "";
        var topUp = account.TopUp is { } terms
            ? $"{Money(terms.Amount)} below {Money(terms.Below)}; "
                + $"{Money(account.ToppedUpThisMonth)} of {Money(terms.MonthlyMax)} this month"
            : "off";
        text.Line($"Enforced   {(account.Enforce ? "yes" + pausing : "no")}");
        text.Line($"Low below  {Money(account.Threshold)}");
        text.Line($"E-mail     {account.Email ?? None}");
        text.Line($"Collect    {(account.Collect ? "on" + carried : "off")}");
        text.Line($"Top-up     {topUp}");
        (string Label, string? Text)[] buyer = [("Legal name", account.LegalName), ("Address", account.Address), ("Tax id", account.TaxId)];
        foreach (var (label, detail) in buyer.Where(each => each.Text is not null))
        {
            text.Line($"{label.PadRight(10)} {detail!.Replace("\n", ", ", StringComparison.Ordinal)}");
        }

        if (account.TopUpRetryAt is { } retry)
        {
            text.Line($"Declined   [yellow]the next top-up waits until {Figures.Time(retry)}[/]");
        }

        if (account.Trouble is { } trouble)
        {
            text.Line($"Trouble    [red]{trouble}[/]");
        }
    }

    private AccountRequest Changes(Invocation run)
    {
        Patch<bool?> Flag(Option<bool?> option) => run.Get(option) is { } value ? new(value) : default(Patch<bool?>);
        Patch<T> Field<T>(Option<string> option, Func<string, T> read) =>
            run.Get(option) is { } text ? new(text == None ? default : read(text)) : default(Patch<T>);

        return new()
        {
            Enforce = Flag(enforce),
            PauseWhenLocked = Flag(pause),
            Threshold = Field<Quantity?>(threshold, text => new Quantity(text)),
            Email = Field(email, text => text),
            LegalName = Field(legalName, text => text),
            Address = Field(address, text => text.Replace(@"\n", "\n", StringComparison.Ordinal)),
            TaxId = Field(taxId, text => text),
            Collect = Flag(collect),
            TopUp = Field(topUp, amount => new TopUp { Amount = amount, Below = run.Get(below)!, MonthlyMax = run.Get(monthlyMax)! }),
        };
    }
}
