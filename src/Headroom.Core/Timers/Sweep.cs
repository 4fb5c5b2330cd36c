namespace Headroom.Core.Timers;

/// <summary>
/// A change of the definitions that has yet to be carried to every organization. Decisions never wait for it:
/// it is for idle organizations, whose waiting claims and alerts would otherwise not notice the change.
/// </summary>
public sealed record Sweep(Instant Since, long Revision);
