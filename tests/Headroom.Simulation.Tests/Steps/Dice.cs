namespace Headroom.Simulation.Tests.Steps;

/// <summary>Every choice of a run, from its seed.</summary>
internal sealed class Dice(int seed)
{
    private readonly Random random = new(seed);

    public int Below(int bound) => random.Next(bound);

    public bool Percent(int chance) => Below(100) < chance;

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[Below(choices.Count)];

    /// <summary>Each of the choices, with the same chance.</summary>
    public List<T> Some<T>(int chance, params IEnumerable<T> choices) => [.. choices.Where(_ => Percent(chance))];

    /// <summary>Mostly whole, so that totals often land exactly on a limit.</summary>
    public Quantity Amount(int most) => Below(most + 1) + (Percent(12) ? Pick(0.5m, 0.25m, 0.001m) : 0);
}
