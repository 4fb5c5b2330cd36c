namespace Headroom.WebConsole.Tests;

/// <summary>One Chromium from <c>PATH</c> for a class of tests. Each user gets a separate profile.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int Patience = 60_000;
    private IPlaywright? playwright;
    private IBrowser? browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task<IPage> OpenAsync(TestServer server)
    {
        // The headless shell is the same engine without a browser's windows, and opens a page several times faster.
        var program = Prerequisites.Program("chromium-headless-shell", "chromium");
        SetDefaultExpectTimeout(Patience);
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = program,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
                "--host-resolver-rules=MAP *.example ~NOTFOUND",
            ],
        });
        var page = await browser.NewPageAsync(new() { BaseURL = server.Url.ToString() });
        page.SetDefaultTimeout(Patience);
        return page;
    }

    public async Task<IPage> SignInAsync(TestServer server, string token = TestServer.AdminToken)
    {
        var page = await OpenAsync(server);
        await page.GotoAsync("/");
        await page.GetByLabel("Token").FillAsync(token);
        await page.Press("Sign in");
        await Expect(page.GetByRole(AriaRole.Navigation)).ToBeVisibleAsync();
        return page;
    }

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }
}

internal static class PageActions
{
    public static Task Press(this IPage page, string button) => page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public static Task Follow(this IPage page, string link) => page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).Last.ClickAsync();

    public static Task Shows(this IPage page, string text) => Expect(page.Locator("main")).ToContainTextAsync(text);
}
