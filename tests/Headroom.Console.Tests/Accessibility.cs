using Deque.AxeCore.Commons;

namespace Headroom.WebConsole.Tests;

internal static class Accessibility
{
    // Only the faults come back from the browser, since describing every element that passed takes seconds for each page.
    private const string Check = """
        async () => (await axe.run({ resultTypes: ["violations"] })).violations
            .filter(violation => ["serious", "critical"].includes(violation.impact))
            .map(violation => `${location.pathname}${location.search}: ${violation.help}: ${violation.nodes[0].html}`)
        """;

    private static readonly string Axe = new BundledAxeScriptProvider().GetScript();

    /// <summary>The serious and critical faults that axe finds on the page.</summary>
    public static async Task<string[]> AccessibilityFaults(this IPage page)
    {
        await page.EvaluateAsync(Axe + ";undefined");
        return await page.EvaluateAsync<string[]>(Check);
    }
}
