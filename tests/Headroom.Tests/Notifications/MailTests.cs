using Headroom.Server.Hosting;

namespace Headroom.Tests.Notifications;

public class MailTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, unit: cores}
        - {kind: Resource, name: memory, type: allocation, unit: bytes, defaults: {organization: 10Gi}}
        - {kind: Resource, name: tokens, type: metered}
        - {kind: Tariff, name: cpu, resource: cpu, price: 1, per: hour}
        - {kind: Scope, name: acme, displayName: Acme Ltd}
        """;

    [SkippableTheory, BothStores]
    public async Task An_account_is_told_when_credit_is_low_gone_and_back(StoreKind store)
    {
        await using var smtp = new MailServer();
        await using var server = await StartAsync(smtp, store);
        await server.Put("acme/account", "{enforce: true}").Is(200);
        await server.Put("acme/credits/first", "{amount: 100}").Is(201);

        await server.Put("acme/credits/fee", "{amount: -85}").Is(201);
        var low = Assert.Single(await smtp.Collect(server));
        await server.Put("acme/credits/fine", "{amount: -20.5}").Is(201);
        var empty = Assert.Single(await smtp.Collect(server));
        await server.Put("acme/credits/second", "{amount: 1500}").Is(201);
        var restored = Assert.Single(await smtp.Collect(server));

        Assert.Equal(("billing@acme.example", true, "Credit is running low for Acme Ltd"), (low.To, low.IsSecure, low.Subject));
        Assert.Equal("\"Headroom\" <billing@cloud.example>", low.Message.From.ToString());
        Assert.Equal("The balance of Acme Ltd fell below €20.00 on 1 January 2026 at 00:00 UTC. It is €15.00.", low.Text);
        Assert.Contains("The balance is -€5.50.\n\nThe account is locked", empty.Text, StringComparison.Ordinal);
        Assert.Contains("The balance is €1,494.50.", restored.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Last_months_statement_comes_when_the_organizations_month_turns()
    {
        await using var smtp = new MailServer();
        await using var server = await StartAsync(smtp);
        await server.Put("acme", "{displayName: Acme Ltd, timeZone: Europe/Berlin}").Is(200);
        await server.Put("acme/credits/first", "{amount: 5000}").Is(201);
        await server.Put("acme/claims/vm", "{resources: {cpu: 2}}").Is(201);
        await server.Clock("2026-01-31T22:59:59Z");
        Assert.Empty(await smtp.Collect(server));

        await server.Clock("2026-02-02T00:00:00Z");

        Assert.Equal(
            """
            Statement for Acme Ltd, January 2026

            cpu: €1,486.00 for 1,486 core-hours

            Opening balance: €0.00
            Credit added: €5,000.00
            Credit lapsed: €0.00
            Charges: €1,486.00
            Closing balance: €3,514.00
            """,
            Assert.Single(await smtp.Collect(server)).Text);
    }

    [Fact]
    public async Task A_threshold_is_told_in_the_resources_unit_and_a_policy_only_if_it_notifies()
    {
        await using var smtp = new MailServer();
        await using var server = await StartAsync(smtp);
        await server.Put("acme/policies/loud", "{watch: tokens, period: day, threshold: 100, actions: [notify, block-growth]}").Is(201);
        await server.Put("acme/policies/quiet", "{watch: tokens, period: day, threshold: 100, actions: [block-growth]}").Is(201);

        await server.Put("acme/claims/vm", "{resources: {memory: 9Gi}}").Is(201);
        await server.Post("acme/usage", "{id: a, resources: {tokens: 150}}").Is(201);
        await server.Clock("2026-01-02T00:00:00Z");

        var mails = await smtp.Collect(server);
        Assert.Equal(
            ["The policy loud has cleared for acme", "The policy loud has fired for acme", "acme is close to its limit of memory"],
            mails.Select(mail => mail.Subject));
        Assert.Contains("which is at 150, above 100.\n\nActions: notify, block-growth", mails[1].Text, StringComparison.Ordinal);
        Assert.Contains("9 GiB of its limit of 10 GiB for memory.", mails[2].Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("approve", "Approved")]
    [InlineData("decline", "Declined")]
    public async Task Both_sides_of_a_request_are_told(string decision, string verdict)
    {
        await using var smtp = new MailServer();
        await using var server = await StartAsync(smtp);
        var admin = await server.Token("admin", "acme");

        var request = await server.Post("acme/requests", "{resource: memory, value: 64Gi, reason: A load test, email: dev@acme.example}", admin).Is(201);
        var asked = await smtp.Collect(server);
        await server.Post($"acme/requests/{request["id"]}/{decision}", "{note: As agreed}").Is(200);
        var answered = await smtp.Collect(server);

        Assert.All([asked, answered], mails => Assert.Equal(["billing@acme.example", "dev@acme.example", "ops@cloud.example"], mails.Select(mail => mail.To)));
        Assert.Matches("(?s)asked to raise the limit on memory in acme to 64 GiB.*Reason: A load test", asked[0].Text);
        Assert.Equal($"{verdict}: more memory for acme", answered[0].Subject);
        Assert.Contains("Note: As agreed", answered[0].Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("text", "<p><b>A&B</b> Bcc: x@other.example . {{ scope }} ${quotaUsage} Żółć</p>")]
    [InlineData("html", "<p>&lt;b&gt;A&amp;B&lt;/b&gt; Bcc: x@other.example . {{ scope }} ${quotaUsage} Żółć</p>")]
    public async Task Markup_and_line_breaks_in_a_name_stay_text(string format, string body)
    {
        await using var smtp = new MailServer();
        await using var server = await StartAsync(smtp);
        await server.Put("acme", """{displayName: "<b>A&B</b>\r\nBcc: x@other.example\r\n.\r\n{{ scope }} ${quotaUsage} Żółć"}""").Is(200);
        await server.Put("/v1/email-templates/quota.threshold", $$$"""{subject: "To\n{{ account }}", body: "<p>{{ account }}</p>", format: {{{format}}} }""")
            .Is(200);

        await server.Put("acme/claims/vm", "{resources: {memory: 9Gi}}").Is(201);

        var mail = Assert.Single(await smtp.Collect(server));
        Assert.Equal(("billing@acme.example", 0, format == "html"), (mail.To, mail.Message.Bcc.Count, mail.Message.HtmlBody is not null));
        Assert.Equal(("To <b>A&B</b> Bcc: x@other.example . {{ scope }} ${quotaUsage} Żółć", body), (mail.Subject, mail.Text));
    }

    [Theory]
    [InlineData("implicit", true)]
    [InlineData("none", false)]
    public async Task A_refused_mail_is_sent_again_later(string tls, bool secure)
    {
        await using var smtp = new MailServer(tls) { IsFull = true };
        await using var server = await StartAsync(smtp);
        await server.Put("acme/claims/vm", "{resources: {memory: 9Gi}}").Is(201);
        Assert.Empty(await smtp.Collect(server));

        smtp.IsFull = false;
        await server.Clock("2026-01-01T01:00:00Z");

        var (mail, delivery) = (Assert.Single(await smtp.Collect(server)), Assert.Single(await server.Deliveries()));
        Assert.Equal(["The mailbox is full", null], delivery.Attempts.Select(attempt => attempt.Error));
        Assert.Equal((secure, $"{delivery.Id}@cloud.example", "quota.threshold"), (mail.IsSecure, mail.Message.MessageId, delivery.Type));
    }

    [Theory]
    [InlineData("starttls", "127.0.0.1", "Smtp:Password", "wrong horse", "(?i)authentication")]
    [InlineData("starttls", "127.0.0.1", "Smtp:CaFile", null, "(?i)certificate")]
    [InlineData("starttls", "127.0.0.2", "Smtp:Tls", "starttls", "SSL or TLS")]
    [InlineData("none", "127.0.0.1", "Smtp:Tls", "starttls", "STARTTLS")]
    public async Task Nothing_is_sent_without_the_password_a_trusted_certificate_and_TLS(
        string tls, string certified, string setting, string? value, string cause)
    {
        await using var smtp = new MailServer(tls, certified);
        smtp.Settings[setting] = value;
        await using var server = await StartAsync(smtp);

        await server.Put("acme/claims/vm", "{resources: {memory: 9Gi}}").Is(201);

        var error = (await server.Deliveries()).Single().Attempts.Single().Error;
        Assert.Empty(smtp.Inbox);
        Assert.Matches(cause, error);
        Assert.DoesNotContain("horse", error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Without_a_mail_server_nothing_waits_in_the_outbox()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme/account", "{email: billing@acme.example}").Is(200);

        await server.Put("acme/claims/vm", "{resources: {memory: 9Gi}}").Is(201);

        await server.Get("acme/alerts").Has("{items: [{type: quota.threshold}]}");
        Assert.Empty(await server.Deliveries());
    }

    [Theory]
    [InlineData("Host", null)]
    [InlineData("Sender", "billing")]
    [InlineData("Password", null)]
    [InlineData("Tls", "maybe")]
    [InlineData("Operators", "ops@cloud.example, ops")]
    [InlineData("CaFile", "no-such-file.pem")]
    public async Task A_bad_setting_stops_the_start_and_is_named(string setting, string? value)
    {
        await using var smtp = new MailServer();
        smtp.Settings["Smtp:" + setting] = value;

        var fault = await Assert.ThrowsAsync<SetupException>(() => StartAsync(smtp));

        Assert.Contains(setting, fault.Message, StringComparison.Ordinal);
    }

    private static async Task<TestServer> StartAsync(MailServer smtp, StoreKind store = StoreKind.Sqlite)
    {
        var server = await TestServer.StartAsync(store, Given, smtp.Settings);
        await server.Put("acme/account", "{email: billing@acme.example}").Is(200);
        return server;
    }
}
