using Headroom.Client;

namespace Headroom.Cli.Access;

internal sealed class SignupCommand : RemoteCommand
{
    private readonly Argument<string> name = new("name") { Description = "Such as the id that your app has for the customer." };
    private readonly Option<string> displayName = new("--display-name") { Description = "Shown in the console.", HelpName = "text" };
    private readonly Option<string> email = new("--email") { Description = "Where the account's mail goes.", HelpName = "address" };
    private readonly Option<string> timeZone = new("--time-zone") { Description = "An IANA name (default: UTC).", HelpName = "zone" };
    private readonly Option<string> plan = new("--plan") { Description = "The plan to subscribe to (default: no subscription)." };
    private readonly Option<bool> trial = new("--trial") { Description = "Start with the plan's trial." };
    private readonly Option<string> credit = new("--credit") { Description = "Prepaid credit to start with.", HelpName = "amount" };

    public SignupCommand()
        : base("signup", "Make an organization with its plan and credit, unless it exists.") =>
        Takes(name, displayName, email, timeZone, plan, trial, credit);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom signup acme --plan pro --email billing@acme.example",
        "headroom signup jo@example.com --plan pro --trial --credit 5",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var request = new SignupRequest
        {
            Name = run.Get(name),
            DisplayName = run.Get(displayName),
            Email = run.Get(email),
            TimeZone = run.Get(timeZone),
            Plan = run.Get(plan),
            Trial = run.Get(trial),
            Credit = run.Get(credit) is { } amount ? new Quantity(amount) : default(Quantity?),
        };
        var result = await client.SignUpAsync(request, run.Stop);
        var customer = result.Value;
        var terms = customer.Subscription is { } held ? $"on the plan {held.Plan} ({held.Status})" : "without a subscription";
        return run.Show(customer, text => text.Line(result.Status == 201
            ? Styled.Of($"[green]Signed up[/] [bold]{customer.Name}[/] {terms}.")
            : Styled.Of($"[bold]{customer.Name}[/] [yellow]exists already[/], {terms}. Nothing was changed.")));
    }
}
