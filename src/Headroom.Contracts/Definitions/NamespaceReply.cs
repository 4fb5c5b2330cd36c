namespace Headroom.Contracts;

/// <summary>A Kubernetes namespace, and the scope in which its objects count.</summary>
public sealed record NamespaceReply(string Name, string Scope);
