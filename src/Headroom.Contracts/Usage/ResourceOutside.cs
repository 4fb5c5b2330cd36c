namespace Headroom.Contracts;

/// <summary>A resource's meter in the installation's outside metering service.</summary>
/// <param name="Meter">What the service calls it.</param>
/// <param name="Mode"><c>forward</c> sends recorded usage there; <c>read</c> takes the usage from there.</param>
/// <param name="MaxAgeSeconds">
/// For <c>read</c>: how old the figure may be, 300 by default and at least 60. It is read again at a fifth of that.
/// </param>
/// <param name="WhenStale">
/// For <c>read</c>, once it is older: <c>deny</c> (default) answers 503, and <c>allow</c> decides by the last figure.
/// </param>
public sealed record ResourceOutside(string Meter, string Mode, int? MaxAgeSeconds = null, string? WhenStale = null);
