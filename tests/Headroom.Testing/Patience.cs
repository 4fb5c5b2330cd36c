using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Headroom.Testing;

/// <summary>Waits for what another thread or process does. The bound is generous: it ends a test that hangs, and measures nothing.</summary>
public static class Patience
{
    public static readonly TimeSpan Bound = TimeSpan.FromMinutes(2);

    public static Task Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        Until(() => Task.FromResult(condition()), what);

    public static async Task Until(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        for (var start = Stopwatch.GetTimestamp(); !await condition(); await Task.Delay(5))
        {
            Assert.True(Stopwatch.GetElapsedTime(start) < Bound, $"This never came true: {what}");
        }
    }
}
