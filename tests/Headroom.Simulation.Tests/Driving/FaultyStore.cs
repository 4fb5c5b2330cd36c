using Headroom.Engine.Stores;

namespace Headroom.Simulation.Tests.Driving;

internal enum Fault
{
    None,

    /// <summary>The commit fails, and nothing is stored.</summary>
    Lost,

    /// <summary>The commit is stored, and then reported as failed.</summary>
    Unacknowledged,
}

/// <summary>A real store whose next commit can be made to fail.</summary>
internal sealed class FaultyStore(IStore store) : ForwardingStore(store)
{
    /// <summary>Goes back to <see cref="Fault.None"/> once it has struck.</summary>
    public Fault Next { get; set; }

    protected override bool Commit(IReadOnlyList<RowWrite> writes, Func<bool> commit)
    {
        // A commit whose premises did not hold is decided again, and the fault waits for that one.
        if (Next != Fault.Lost && !commit())
        {
            return false;
        }

        (var fault, Next) = (Next, Fault.None);
        return fault == Fault.None ? true : throw new StoreException($"Simulated fault: {fault}.");
    }
}
