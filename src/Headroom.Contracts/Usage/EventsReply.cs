using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>What became of events that were sent with <c>partial=true</c>.</summary>
/// <param name="Recorded">How many were new, and were recorded.</param>
/// <param name="Duplicates">How many had been recorded before.</param>
/// <param name="Rejected">The others, in the order that they were sent in.</param>
public sealed record EventsReply(int Recorded, int Duplicates, IReadOnlyList<RejectedEvent> Rejected);

/// <summary>An event that was not recorded.</summary>
/// <param name="Index">Its place in the request, counting from 0.</param>
/// <param name="Id">Its id, if it has one that can be read.</param>
/// <param name="Code">The code that a problem document would have.</param>
/// <param name="Detail">What is wrong with it.</param>
public sealed record RejectedEvent(
    int Index, [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Id, string Code, string Detail);
