namespace Headroom.Cli.Tests;

public class AccountCommandTests
{
    private const string Given = "- {kind: Scope, name: acme}";

    [Fact]
    public async Task Only_the_terms_that_are_given_change_and_none_clears_one()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);

        await shell.Run("account acme --enforce true --threshold 5 --email billing@acme.example").Ends();
        await shell.Run("account acme --threshold none").Ends();

        Assert.Equal(
            ["Enforced yes", "Low below none", "E-mail billing@acme.example", "Collect off", "Top-up off", ""],
            (await shell.Run("account acme").Ends()).Lines);
        await shell.Run("account acme --top-up 50 --below 10").Ends(ExitCode.Usage, "--monthly-max");
    }

    [Fact]
    public async Task The_buyers_details_are_set_shown_and_cleared()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);

        await shell.Run("account acme --tax-id DE123", "--legal-name", "Acme [EU] GmbH", "--address", @"Am Kai 1\nHamburg").Ends();
        await server.Get("acme/account").Has("""{taxId: DE123, address: "Am Kai 1\nHamburg"}""");

        Assert.Equal(["Legal name Acme [EU] GmbH", "Address Am Kai 1, Hamburg", ""], (await shell.Run("account acme --tax-id none").Ends()).Lines[5..]);
    }

    [Fact]
    public async Task A_top_up_is_set_listed_and_switched_off()
    {
        // Without a customer the top-up fails before any call to Stripe.
        await using var server = await TestServer.StartAsync(given: Given, settings: new()
        {
            ["BILLING_PROVIDER"] = "stripe",
            ["STRIPE_SECRET_KEY"] = "sk_test_unused",
            ["STRIPE_WEBHOOK_SECRET"] = "whsec_unused",
            ["STRIPE_API_BASE"] = "http://127.0.0.1:0",
        });
        using var shell = new Shell(server);

        var set = await shell.Run("account acme --collect true --top-up 50 --below 10 --monthly-max 500").Ends();
        await server.Engine.DrainAsync();

        Assert.Equal(["Collect on", "Top-up 50.00 EUR below 10.00 EUR; 0.00 EUR of 500.00 EUR this month"], set.Lines[3..5]);
        Assert.Equal(
            "2026-01-01 00:00:00Z top-up 50.00 EUR failed acme has no Stripe customer, and so no saved card.",
            (await shell.Run("payments acme").Ends()).Lines[1]);
        Assert.Null((await shell.Run("account acme --top-up none -o json").Ends()).As<AccountReply>().TopUp);
    }
}
