namespace Headroom.WebConsole.Tests;

internal static class FormSteps
{
    /// <summary>Unfolds a form, or takes the first of a confirmation's two steps.</summary>
    public static Task Unfold(this IPage page, string title) => page.Locator("summary").GetByText(title, new() { Exact = true }).ClickAsync();

    public static Task Enter(this IPage page, string label, string text) => VisibleField(page, label).FillAsync(text);

    /// <summary>The page says what is wrong, and the field still has what was typed.</summary>
    public static async Task RefusesAndKeeps(this IPage page, string fault, string label, string typed)
    {
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync(fault);
        await Expect(VisibleField(page, label)).ToHaveValueAsync(typed);
    }

    private static ILocator VisibleField(IPage page, string label) => page.GetByLabel(label).And(page.Locator("input:visible, textarea:visible"));
}
