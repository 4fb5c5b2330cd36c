using System.Text.Json;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Operations;

namespace Headroom.Simulation.Tests.Steps;

/// <summary>One request: as a person reads it, as the engine takes it, and as the model answers it.</summary>
internal sealed record Step(string Text, Operation Operation, Func<HeadroomEngine, Task<Reply>> RunAlone, Func<Outcome> Expect)
{
    public bool OnlyReads { get; init; }

    public static Step Of<T>(string text, object? body, Operation<T> operation, Func<Outcome> expect) => new(
        body is null ? text : $"{text} {JsonSerializer.Serialize(body, body.GetType(), HeadroomJson.Options).Replace("\"", "", StringComparison.Ordinal)}",
        operation,
        async engine => await engine.RunAsync(Credential.System, operation),
        expect);

    /// <summary>A request to a scope, which an earlier step of its batch may have moved or deleted.</summary>
    public static Step In<T>(World world, string path, string verb, object? body, Operation<T> operation, Func<Scope, Outcome> expect) =>
        Of($"{verb} in {path}", body, operation, () => world.Find(path) is { } scope ? expect(scope) : Outcome.NotFound);
}
