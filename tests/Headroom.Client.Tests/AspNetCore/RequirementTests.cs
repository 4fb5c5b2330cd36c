using System.Net;
using System.Security.Claims;
using System.Threading.Channels;
using Headroom.AspNetCore;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Headroom.Client.Tests.AspNetCore;

/// <summary>A real application on loopback, which calls a real server with a service token.</summary>
public sealed class RequirementTests : NetworkTests
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly Channel<string> ended = Channel.CreateUnbounded<string>();

    [Theory]
    [InlineData("minimal")]
    [InlineData("controller")]
    public async Task A_request_over_the_limit_gets_429_and_is_told_when_to_come_back(string style)
    {
        await using var app = await StartAsync();
        await CallAsync(app, $"/{style}/acme/ok").Is(200);
        await CallAsync(app, $"/{style}/acme/ok").Is(200);

        var refused = await CallAsync(app, $"/{style}/acme/ok").Is(429, "{code: quota_exceeded, violations: [{resource: tokens, limit: 10000, used: 8000}]}");

        Assert.Equal("2678400", refused.Headers["Retry-After"]);
        Assert.Equal("\"tokens\";r=2000;t=2678400", refused.Headers["RateLimit"]);
        Assert.Equal("\"tokens\";q=10000;w=2678400", refused.Headers["RateLimit-Policy"]);
        Assert.Equal("application/problem+json", refused.Headers["Content-Type"]);
        await Server.Quota("acme", "tokens").Has("{used: 8000, held: 0}");
    }

    [Theory]
    [InlineData("minimal")]
    [InlineData("controller")]
    public async Task Usage_is_given_back_when_the_handler_throws_or_answers_with_an_error(string style)
    {
        await using var app = await StartAsync();

        await CallAsync(app, $"/{style}/acme/throw").Is(500);
        await CallAsync(app, $"/{style}/acme/missing").Is(404);

        await Server.Quota("acme", "tokens").Has("{used: 0, held: 0}");
    }

    [Theory]
    [InlineData("minimal")]
    [InlineData("controller")]
    public async Task A_feature_that_is_off_is_a_403_and_uses_no_quota(string style)
    {
        await Server.Put("globex").Is(201);
        await using var app = await StartAsync();

        await CallAsync(app, $"/{style}/globex/ok").Is(403, "{code: feature_disabled}");

        Assert.Equal(["POST /v1/batch"], FaultyNetwork.Sent);
        await Server.Quota("globex", "tokens").Has("{used: 0, held: 0}");
    }

    [Theory]
    [InlineData("minimal")]
    [InlineData("controller")]
    public async Task A_feature_and_a_quota_take_one_round_trip_and_the_success_says_what_is_left(string style)
    {
        await using var app = await StartAsync();

        var passed = await CallAsync(app, $"/{style}/acme/ok").Is(200);

        Assert.Equal(("\"tokens\";r=6000;t=2678400", "\"tokens\";q=10000;w=2678400"), (passed.Headers["RateLimit"], passed.Headers["RateLimit-Policy"]));
        Assert.Equal(["batch", "settle"], FaultyNetwork.Sent.Select(sent => sent.Split('/')[^1]));
    }

    [Fact]
    public async Task A_quota_that_passed_is_given_back_when_another_is_refused()
    {
        await Server.Apply("{kind: Resource, name: calls, type: metered}").Is(200);
        await using var app = await StartAsync(app => app.MapGroup("").RequireQuota("calls").MapGet("/two/{org}", () => "done").RequireQuota("tokens", 10_001));

        await CallAsync(app, "/two/acme").Is(403, "{violations: [{resource: tokens}]}");

        Assert.Equal(["POST", "DELETE"], FaultyNetwork.Sent.Select(sent => sent.Split(' ')[0]));
        await Server.Quota("acme", "calls").Has("{used: 0}");
    }

    [Fact]
    public async Task A_refusal_speaks_in_descriptions_and_units()
    {
        await Server.Apply("""
            - {kind: Resource, name: egress, type: metered, period: day, unit: bytes, description: Downloads}
            - {kind: Resource, name: sso, type: feature, description: Single sign-on}
            - {kind: Grant, scope: acme, name: traffic, limits: [{resource: egress, value: 2Gi}]}
            """).Is(200);
        await using var app = await StartAsync(app =>
        {
            app.MapGet("/file/{org}", () => "done").RequireQuota("egress", 1536L << 20);
            app.MapGet("/sso/{org}", () => "done").RequireFeature("sso");
        });
        await CallAsync(app, "/file/acme").Is(200);

        Assert.Equal(
            "Downloads: you have used 1.5 GiB of 2 GiB, and this needs 1.5 GiB. Try again in 24 hours.",
            (await CallAsync(app, "/file/acme").Is(429))["detail"]);
        await CallAsync(app, "/sso/acme").Is(403, "{detail: Your plan does not include Single sign-on., feature: sso}");
    }

    [Theory]
    [InlineData("auth0|123")]
    [InlineData("müller")]
    [InlineData("a b:c/../%\r\n")]
    public async Task A_customers_id_may_hold_any_characters(string id)
    {
        var name = ScopeNames.Escape(id);
        using var client = Server.Client();
        await client.ApplyAsync(
        [
            new ScopeDefinition { Name = name, OnExceed = "warn" },
            new GrantDefinition { Scope = name, Name = "small", Limits = [new() { Resource = "tokens", Value = 1 }] },
        ]);
        await using var app = await StartAsync(app =>
            app.MapGet("/any", () => "done").RequireQuota("tokens", 2).WithTenant(Tenant.From(http => http.Request.Query["id"]).Escaped()));

        Assert.Contains("Headroom-Warning", (await CallAsync(app, $"/any?id={Uri.EscapeDataString(id)}").Is(200)).Headers);

        Assert.Equal("2", (await client.ListQuotasAsync(name, "tokens").SingleAsync()).Used.Text);
    }

    [Theory]
    [InlineData("minimal", FailureMode.Closed, 503)]
    [InlineData("minimal", FailureMode.Open, 200)]
    [InlineData("controller", FailureMode.Open, 200)]
    [InlineData("both", FailureMode.Open, 200)]
    public async Task A_server_that_hangs_costs_a_request_two_seconds_in_all(string style, FailureMode mode, int status)
    {
        await using var app = await StartAsync(
            app => app.MapControllerRoute("both", "both/{org}/ok", new { controller = "Routed", action = "Work" }).RequireQuota("tokens"),
            options => options.WhenUnavailable = mode);
        await CallAsync(app, $"/{style}/acme/ok").Is(200);
        FaultyNetwork.RequestsToStall = int.MaxValue;

        var call = CallAsync(app, $"/{style}/acme/ok");
        await FaultyNetwork.StalledAsync();
        Time.Advance(TimeSpan.FromSeconds(2));

        // Time stands still from here on, so any further wait would never end.
        await call.WaitAsync(Patience.Bound).Is(status);
    }

    [Fact]
    public async Task A_server_that_hangs_at_the_settlement_holds_the_request_no_longer_and_the_usage_is_kept()
    {
        await using var app = await StartAsync(app => app.MapGet("/late/{org}", () => FaultyNetwork.RequestsToStall = 1).RequireQuota("tokens", 7));
        var client = app.Services.GetRequiredService<HeadroomClient>();

        var call = CallAsync(app, "/late/acme");
        await FaultyNetwork.StalledAsync();
        Time.Advance(TimeSpan.FromSeconds(2));
        await call.WaitAsync(Patience.Bound).Is(200);
        Time.Advance(TimeSpan.FromSeconds(8));
        await Patience.Until(() => client.BufferedUsage == 1);

        Assert.True(await client.FlushAsync());
        await Server.Quota("acme", "tokens").Has("{used: 7, held: 0}");
    }

    [Fact]
    public async Task In_an_outage_each_tenant_keeps_its_features_and_what_it_used_is_counted_afterwards()
    {
        await Server.Put("globex").Is(201);
        await using var app = await StartAsync(configure: options => options.WhenUnavailable = FailureMode.Open);
        var client = app.Services.GetRequiredService<HeadroomClient>();
        await CallAsync(app, "/minimal/acme/ok").Is(200);
        await CallAsync(app, "/minimal/globex/ok").Is(403);
        FaultyNetwork.IsDown = true;

        for (var i = 0; i < 3; i++)
        {
            await CallAsync(app, "/minimal/acme/ok").Is(200);
        }

        await CallAsync(app, "/minimal/acme/missing").Is(404);
        await CallAsync(app, "/minimal/globex/ok").Is(403, "{code: feature_disabled}");
        await CallAsync(app, "/minimal/unseen/ok").Is(403, "{code: feature_disabled}");
        FaultyNetwork.IsDown = false;
        Time.Advance(TimeSpan.FromSeconds(5));

        await Patience.Until(() => client.BufferedUsage == 0);
        await Server.Quota("acme", "tokens").Has("{used: 16000, held: 0}");
        await Server.Quota("globex", "tokens").Has("{used: 0}");
    }

    [Fact]
    public async Task A_success_that_began_to_stream_counts_though_the_caller_hangs_up()
    {
        await using var app = await StartAsync(app => app.MapGet("/stream/{org}", async (HttpContext http) =>
        {
            await http.Response.WriteAsync("most of it");
            await Task.Delay(Timeout.Infinite, http.RequestAborted);
        }).RequireQuota("tokens", 5));

        using (var caller = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 }))
        using (var response = await caller.GetAsync($"{app.Urls.First()}/stream/acme", HttpCompletionOption.ResponseHeadersRead))
        {
            Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        }

        await ended.Reader.ReadAsync();
        await Server.Quota("acme", "tokens").Has("{used: 5, held: 0}");
    }

    [Fact]
    public async Task A_warning_is_passed_on()
    {
        await Server.Put("acme", "{onExceed: warn}").Is(200);
        await using var app = await StartAsync(app => app.MapGet("/big/{org}", () => "done").RequireQuota("tokens", 10_001));

        Assert.Equal("acme is over its limit of 10000 tokens", (await CallAsync(app, "/big/acme").Is(200)).Headers["Headroom-Warning"]);
    }

    [Fact]
    public async Task The_tenant_comes_from_a_claim_or_a_delegate_and_a_request_without_one_is_refused()
    {
        await using var app = await StartAsync(app =>
        {
            app.Use((http, next) =>
            {
                http.User = new(new ClaimsIdentity(http.Request.Query["user"].Select(org => new Claim("org", org!)), "test"));
                return next(http);
            });
            var group = app.MapGroup("").RequireQuota("tokens").WithTenant(Tenant.FromClaim("org"));
            group.MapGet("/claim", () => "done");
            group.MapGet("/lookup", () => "done").WithTenant(Tenant.FromLookup(_ => new("acme:web")));
        });

        await CallAsync(app, "/claim?user=acme").Is(200);
        await CallAsync(app, "/lookup").Is(200);
        foreach (var stranger in new[] { "", "?user=", "?user=nobody", "?user=not%20a%20scope", "?user=acme/../acme", "?user=..", "?user=%00" })
        {
            await CallAsync(app, "/claim" + stranger).Is(403, "{code: forbidden}");
        }

        await Server.Quota("acme", "tokens").Has("{used: 2}");
        await Server.Quota("acme:web", "tokens").Has("{used: 1}");
    }

    [Fact]
    public async Task An_offerings_figures_are_not_shown_to_a_tenant()
    {
        await Server.Apply("{kind: Offering, name: pool, limits: [{resource: tokens, value: 777}]}").Is(200);
        await using var app = await StartAsync(app => app.MapGet("/pool/{org}", () => "done")
            .RequireQuota(http => new() { Resources = Given.Of("tokens", http.Request.Query["size"].ToString()), Offering = "pool" }));

        var passed = await CallAsync(app, "/pool/acme?size=500").Is(200);
        var refused = await CallAsync(app, "/pool/acme?size=400").Is(429, "{violations: [{offering: pool, requested: 400, limit: null, used: null}]}");

        Assert.DoesNotContain("777", refused.Text + string.Concat(refused.Headers.Values.Concat(passed.Headers.Values)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(FailureMode.Closed, 503)]
    [InlineData(FailureMode.Open, 200)]
    public async Task An_outage_follows_the_failure_mode_and_shows_no_address(FailureMode mode, int status)
    {
        await using var app = await StartAsync(configure: options => options.WhenUnavailable = mode);
        await CallAsync(app, "/minimal/acme/ok").Is(200);
        FaultyNetwork.IsDown = true;

        Assert.DoesNotContain("127.0.0.1", (await CallAsync(app, "/minimal/acme/ok").Is(status)).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_applications_own_bad_token_is_its_fault_and_not_its_callers()
    {
        await using var app = await StartAsync(configure: options => options.Token = "revoked");

        await CallAsync(app, "/minimal/acme/ok").Is(500, "{code: internal_error}");
    }

    internal static IResult Act(string outcome) => outcome switch
    {
        "ok" => Results.Text("done"),
        "missing" => Results.NotFound("There is no such thing."),
        _ => throw new InvalidOperationException("The handler failed."),
    };

    private async Task<WebApplication> StartAsync(Action<WebApplication>? map = null, Action<HeadroomClientOptions>? configure = null)
    {
        var token = await Server.Token("service");
        var builder = WebApplication.CreateSlimBuilder();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        builder.Services.AddControllers().AddApplicationPart(typeof(WorkController).Assembly);
        builder.Services.AddHeadroom(options =>
        {
            (options.Url, options.Token, options.Handler, options.TimeProvider, options.RetryDelay) = (Server.Url, token, FaultyNetwork, Time, TimeSpan.Zero);
            configure?.Invoke(options);
        }).WithTenant(Tenant.FromRoute("org"));

        var app = builder.Build();
        app.Use(async (http, next) =>
        {
            try
            {
                await next(http);
            }
            finally
            {
                ended.Writer.TryWrite(http.Request.Path);
            }
        });
        app.MapControllers();
        app.MapGet("/minimal/{org}/{outcome}", Act).RequireFeature("exports").RequireQuota("tokens", 4_000);
        map?.Invoke(app);
        await app.StartAsync();
        return app;
    }

    // A hold is settled after the answer has left, so this also waits for the request to end.
    private async Task<Answer> CallAsync(WebApplication app, string path)
    {
        using var response = await Http.GetAsync(app.Urls.First() + path);
        await ended.Reader.ReadAsync();
        return await response.AsAnswerAsync();
    }
}

[RequireQuota("tokens", 4_000)]
public sealed class WorkController : ControllerBase
{
    [HttpGet("controller/{org}/{outcome}"), RequireFeature("exports")]
    public IResult Work() => RequirementTests.Act((string)RouteData.Values["outcome"]!);
}

public sealed class RoutedController : ControllerBase
{
    [RequireFeature("exports")]
    public IActionResult Work() => Ok();
}
