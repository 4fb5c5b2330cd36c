using System.Net.Http.Headers;
using System.Text.RegularExpressions;

namespace Headroom.WebConsole.Tests;

public class FirstStepsTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task Forms_alone_lead_from_an_empty_server_to_a_counted_call_and_each_mistake_keeps_what_was_typed()
    {
        await using var server = await TestServer.StartAsync();
        var page = await chromium.SignInAsync(server);
        Assert.EndsWith("/start", page.Url, StringComparison.Ordinal);
        async Task Corrects(string button, string label, string wrong, string complaint, string right)
        {
            var field = page.GetByLabel(label).First;
            await field.FillAsync(wrong);
            await page.Press(button);
            await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync(complaint);
            await Expect(field).ToHaveValueAsync(wrong);
            await Expect(field).ToHaveAttributeAsync("aria-invalid", "true");
            await field.FillAsync(right);
        }

        await Corrects("Create resource", "Resource name", "projects", "Resource projects exists already", "tokens");
        await page.Press("Create resource");

        await page.GetByLabel("Plan name").FillAsync("pro");
        await page.GetByLabel("Price per month").FillAsync("49");
        await page.GetByLabel("Price beyond that").FillAsync("2");
        await page.GetByLabel("For each").FillAsync("50K");
        await Corrects("Create plan", "Included", "5m", "Included: \"5m\" means 0.005 tokens", "2,000,000");
        await Corrects("Create plan", "Price beyond that", "1,500", "Price beyond that: \"1,500\" could mean 1500 or 1.500", "1.5");
        await server.Get("/v1/plans/pro").Is(404);
        Assert.Empty(await page.AccessibilityFaults());
        await page.Press("Create plan");
        await page.Shows("2,000,000 included, then €1.50 per 50,000");

        await page.GetByLabel("Customer id").FillAsync("o'neil|1");
        await Corrects("Sign up", "E-mail", "nobody", "E-mail: ", "billing@example.com");
        await page.Press("Sign up");
        await Corrects("Create token", "What it is for", new string('x', 5000), "What it is for: at most", "Back end");
        await page.Press("Create token");
        await Expect(page.Locator(".secret")).ToBeVisibleAsync();
        var call = await page.Locator(".call").InnerTextAsync();
        await page.Follow("See if it is counted");
        await page.Shows("Nothing is counted yet");
        await Expect(page.Locator(".call")).ToContainTextAsync("Bearer $HEADROOM_TOKEN");

        await RunAsync(server, call).Is(201, "{scope: \"o'neil|1\", resources: {tokens: 1}, cost: 0}");

        await page.Follow("See if it is counted");
        await page.Shows("It is counted. o'neil|1 has used 1 of 2,000,000 included.");
        await server.Get("o'neil|1/subscription").Has("{plan: pro, status: active}");
        await server.Get("/v1/plans/pro").Has("{price: 49}");
        await server.Post("o'neil|1/usage", "{id: more, resources: {tokens: 2099999}}").Is(201, "{cost: 3}");
    }

    [Fact]
    public async Task Without_a_price_beyond_it_the_included_amount_is_a_limit_and_an_allocation_is_claimed()
    {
        await using var server = await TestServer.StartAsync();
        using var staff = new FormClient(server);
        await staff.SignIn(TestServer.AdminToken).Is(303);

        await staff.Submit("/start", "{form: resource, name: seats, type: allocation}").Is(303);
        await staff.Submit("/start", "{form: plan, name: team, included: 5}").Is(303);
        await staff.Submit("/start", "{form: plan, name: team, included: 9}").Is(409);
        await staff.Submit("/start", "{form: customer, name: acme, plan: team}").Is(303);
        await staff.Submit("/start", "{form: customer, name: acme, plan: team}").Is(409);
        await staff.Submit("/start", "{form: token}").Is(303);
        var call = Regex.Match((await staff.Get("/start").Is(200)).Text, "class=\"call\"[^>]*>([^<]+)<").Groups[1].Value;

        await RunAsync(server, call).Is(201, "{phase: granted}");
        await server.Quota("acme", "seats").Has("{limit: 5, used: 1}");
        Assert.Equal("/tenants", (await staff.Get("/").Is(303)).Headers["Location"]);
    }

    // Sends just what the command says: its method, address, headers and body.
    private static Task<Answer> RunAsync(TestServer server, string command)
    {
        var call = Regex.Match(command.Replace(" \\\n ", "", StringComparison.Ordinal), "^curl -X (\\w+) '([^']+)' -H \"([^\"]+)\" -H '([^']+)' -d '([^']+)'$");
        Assert.True(call.Success, command);
        var (url, authorization, type) = (new Uri(call.Groups[2].Value), call.Groups[3].Value.Split(": "), call.Groups[4].Value.Split(": "));
        Assert.Equal((server.Url.GetLeftPart(UriPartial.Authority), "Content-Type"), (url.GetLeftPart(UriPartial.Authority), type[0]));
        var body = new StringContent(call.Groups[5].Value, new MediaTypeHeaderValue(type[1]));
        return server.Send(new(call.Groups[1].Value), url.PathAndQuery, body, token: null, (authorization[0], authorization[1]));
    }
}
