using System.Text.Json.Serialization;

namespace Headroom.Server.OpenFeature;

/// <summary>Asks for a scope's flags. Other fields are allowed, and have no effect.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
internal sealed record FlagRequest(FlagContext Context);

/// <summary>The targeting key is the scope. Other fields are allowed, and have no effect.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
internal sealed record FlagContext(string TargetingKey);

/// <summary>Whether a feature is on.</summary>
internal sealed record Flag(string Key, bool Value, string Reason, string Variant);

/// <summary>Every feature.</summary>
internal sealed record FlagList(IReadOnlyList<Flag> Flags);

/// <summary>Why a flag could not be evaluated. There is no key if all flags were asked for.</summary>
internal sealed record FlagError(string? Key, string ErrorCode, string ErrorDetails);
