using Headroom.Client.Testing;
using Headroom.SampleApi;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Headroom.Client.Tests.AspNetCore;

public class SampleTests
{
    private static readonly string Plans = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "sample", "plans.yaml"));

    [SkippableTheory, BothStores]
    public async Task The_free_plan_limits_seats_reports_and_exports_until_the_upgrade(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Plans);
        await using var sample = await StartAsync(server);
        using var app = sample.CreateClient();

        await Send(app, "PUT", "members/1").Is(204);
        await Send(app, "PUT", "members/2").Is(204);
        await Send(app, "PUT", "members/2").Is(204);
        await Send(app, "PUT", "members/3").Is(403, "{code: quota_exceeded}");
        await Send(app, "DELETE", "members/1").Is(204);
        await Send(app, "PUT", "members/3").Is(204);

        await Send(app, "POST", "reports", "{title: ''}").Is(400);
        for (var i = 0; i < 3; i++)
        {
            await Send(app, "POST", "reports", "{title: Sales}").Is(200);
        }

        Assert.Equal("86400", (await Send(app, "POST", "reports", "{title: Sales}").Is(429)).Headers["Retry-After"]);
        await Send(app, "POST", "reports/export", "{title: Sales}").Is(403, "{code: feature_disabled}");
        await Send(app, "POST", "archive").Is(403, "{code: feature_disabled}");

        await server.Put("acme/subscription", "{plan: pro}").Is(201);
        await Send(app, "PUT", "members/4").Is(204);
        await Send(app, "POST", "reports/export", "{title: Sales}").Is(200);
        await Send(app, "POST", "archive").Is(200);
        await Send(app, "GET", "limits")
            .Has("[{resource: projects}, {resource: reports, used: 14, limit: 1000}, {resource: seats, used: 3}, {resource: tokens}]");
    }

    [Fact]
    public async Task The_assistant_is_charged_what_it_used_until_its_estimate_no_longer_fits()
    {
        await using var server = await TestServer.StartAsync(given: Plans);
        await using var sample = await StartAsync(server);
        using var app = sample.CreateClient();
        var question = $"{{prompt: {new string('a', 600)}}}";

        await Send(app, "POST", "assistant", question).Has("{tokensUsed: 600}");
        await Send(app, "POST", "assistant", question).Has("{tokensUsed: 600}");
        var refused = await Send(app, "POST", "assistant", question).Is(429, "{code: quota_exceeded}");

        Assert.Equal("\"tokens\";r=3800;t=2678400", refused.Headers["RateLimit"]);
        await server.Quota("acme", "tokens").Has("{used: 1200, held: 0}");
    }

    [Fact]
    public async Task A_model_that_fails_costs_nothing()
    {
        var fake = new FakeHeadroom().SetLimit("acme", "tokens", 4_000);
        await using var sample = new Sample(host =>
            host.ConfigureServices(services => services.AddSingleton<LanguageModel, BrokenModel>().AddHeadroom(fake.Configure)));
        using var app = sample.CreateClient();

        await Send(app, "POST", "assistant", "{prompt: Hello}").Is(500, "{code: null}");

        Assert.Equal(0, fake.Used("acme", "tokens"));
    }

    private static async Task<Sample> StartAsync(TestServer server)
    {
        var token = await server.Token("service");
        return new(host => host
            .UseSetting("Headroom:Url", server.Url.ToString())
            .UseSetting("Headroom:Token", token)
            .UseSetting("Headroom:CheckTimeout", "01:00:00")
            .UseSetting("Headroom:DecisionTimeout", "01:00:00"));
    }

    private static async Task<Answer> Send(HttpClient app, string method, string path, string? body = null)
    {
        using var request = new HttpRequestMessage(new(method), $"/orgs/acme/{path}") { Content = body is null ? null : TestServer.Json(body) };
        using var response = await app.SendAsync(request);
        return await response.AsAnswerAsync();
    }

    private sealed class Sample(Action<IWebHostBuilder> configure) : WebApplicationFactory<Question>
    {
        protected override void ConfigureWebHost(IWebHostBuilder builder) => configure(builder.ConfigureLogging(logging => logging.ClearProviders()));
    }

    private sealed class BrokenModel : LanguageModel
    {
        public override Task<Completion> CompleteAsync(string? prompt) => throw new InvalidOperationException("The model is down.");
    }
}
