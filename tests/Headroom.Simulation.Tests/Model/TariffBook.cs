namespace Headroom.Simulation.Tests.Model;

/// <summary>The tariffs that all share, or those of one organization.</summary>
internal sealed class TariffBook
{
    /// <summary>Every version, with the times between which it held.</summary>
    public List<TariffDefinition> Versions { get; private set; } = [];

    /// <summary>The last version of each tariff that has not been deleted.</summary>
    public Dictionary<string, TariffDefinition> Latest { get; } = [];

    public IEnumerable<TariffDefinition> ValidAt(DateTimeOffset time) => Versions.Where(tariff => tariff.ValidFrom <= time && !(time >= tariff.ValidTo));

    public Outcome Put(World world, TariffDefinition tariff)
    {
        if (tariff.ValidFrom > tariff.ValidTo || !(tariff.Plans ?? []).All(world.Plans.ContainsKey))
        {
            return Outcome.Invalid;
        }

        var (from, isNew) = (tariff.ValidFrom > world.Now ? tariff.ValidFrom.Value : world.Now, !Latest.ContainsKey(tariff.Name!));
        End(tariff.Name!, from);
        Versions.Add(tariff with { ValidFrom = from });
        Latest[tariff.Name!] = tariff;
        return new(isNew ? 201 : 200);
    }

    public Outcome Delete(World world, string name)
    {
        End(name, world.Now);
        return Latest.Remove(name) ? new(204) : Outcome.NotFound;
    }

    private void End(string name, DateTimeOffset time) =>
        Versions = Versions.ConvertAll(tariff => tariff.Name == name && !(tariff.ValidTo < time) ? tariff with { ValidTo = time } : tariff);
}
