namespace Headroom.Server.Hosting;

/// <summary>The server can't start as it is set up. The message says what to change.</summary>
public sealed class SetupException(string message, Exception? cause = null) : Exception(message, cause);
