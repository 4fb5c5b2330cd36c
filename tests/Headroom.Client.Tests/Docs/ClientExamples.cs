using Headroom.Client.Testing;
using Headroom.SampleApi;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Client.Tests.Docs;

/// <summary>The code in docs/reference/client.md.</summary>
public class ClientExamples
{
    [Fact]
    public async Task The_examples_run_against_a_server()
    {
        await using var server = await TestServer.StartAsync(given: Given.Acme);
        var (url, token, model, prompt) = (server.Url, await server.Token("service"), new LanguageModel(), "Hello");
        using var output = new StringWriter();

        using var headroom = new HeadroomClient(url, token);

        var claim = await headroom.ClaimAsync("acme:web", "vm-1", "cpu", 12);
        if (!claim.Succeeded)
        {
            output.WriteLine($"{claim.Problem.Code}: {claim.Problem.Detail}");
        }

        await using var hold = await headroom.HoldAsync("acme:web", "tokens", estimate: 4_000);
        var answer = await model.CompleteAsync(prompt);
        await hold.SettleAsync(answer.TokensUsed);

        await foreach (var row in headroom.ListQuotasAsync("acme"))
        {
            output.WriteLine($"{row.Resource}: {row.Used} of {row.Limit}");
        }

        var me = await headroom.SendAsync<CallerReply>(HttpMethod.Get, "/v1/whoami");

        Assert.StartsWith("quota_exceeded: ", output.ToString(), StringComparison.Ordinal);
        Assert.Contains("tokens: 5 of 10000", output.ToString(), StringComparison.Ordinal);
        Assert.Equal("service", me.Value.Role);
    }

    [Fact]
    public async Task An_app_signs_a_customer_up_and_checks_a_request()
    {
        await using var server = await TestServer.StartAsync(given: Given.Acme);
        var (token, cost) = (await server.Token("app"), new ClaimContent { Resources = Given.Of("tokens", 7) });
        using var headroom = server.Client(options => options.Token = token);
        using var output = new StringWriter();

        var customer = ScopeNames.Escape("https://id.example/users/17");
        var signup = await headroom.SignUpAsync(new() { Name = customer, Email = "billing@example.com", Credit = 5 });
        var link = await headroom.CreateSignInLinkAsync(customer, "viewer");

        await using var check = await headroom.CheckAsync("acme", ["exports"], [cost]);
        if (check.Succeeded)
        {
            output.WriteLine("Exporting.");
            await check.SettleAsync();
        }

        Assert.Equal((201, 201), (signup.Status, link.Status));
        await server.Quota("acme", "tokens").Has("{used: 7, held: 0}");
    }

    [Fact]
    public async Task A_test_replaces_the_applications_client_with_the_double()
    {
        var (services, url, token) = (new ServiceCollection(), new Uri("http://headroom.invalid"), "unused");

        services.AddHeadroom(options =>
        {
            options.Url = url;
            options.Token = token;
            options.WhenUnavailable = FailureMode.Open;
        });

        var fake = new FakeHeadroom().SetLimit("acme", "seats", 1).SetFeature("acme", "exports");
        services.AddHeadroom(fake.Configure);

        await using var provider = services.BuildServiceProvider();
        var headroom = provider.GetRequiredService<HeadroomClient>();

        Assert.True((await headroom.ClaimAsync("acme", "seat-1", "seats", 1)).Succeeded);
        Assert.False((await headroom.ClaimAsync("acme", "seat-2", "seats", 1)).Succeeded);
        Assert.Equal(1, fake.Used("acme", "seats"));
    }
}
