using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Files;
using Headroom.Server.Access;
using Microsoft.AspNetCore.Routing.Template;

namespace Headroom.Server.Http;

/// <summary>
/// Maps routes onto the engine. A route only translates: it builds an operation, and the engine decides who may run it.
/// </summary>
public sealed class Api(WebApplication app)
{
    private string group = "";

    public WebApplication App => app;

    public HeadroomEngine Engine { get; } = app.Services.GetRequiredService<HeadroomEngine>();

    public Credentials Credentials { get; } = ActivatorUtilities.GetServiceOrCreateInstance<Credentials>(app.Services);

    public List<Route> Routes { get; } = [];

    /// <summary>The heading under which the routes that follow are described.</summary>
    public Api Group(string name)
    {
        group = name;
        return this;
    }

    public Route Get<T>(string pattern, string summary, Func<Call, Operation<T>> build) =>
        Map(HttpMethods.Get, pattern, summary, (call, _) => build(call));

    public Route Delete<T>(string pattern, string summary, Func<Call, Operation<T>> build) =>
        Map(HttpMethods.Delete, pattern, summary, (call, _) => build(call));

    public Route Put<TBody, T>(string pattern, string summary, Func<Call, TBody, Operation<T>> build) =>
        WithBody(HttpMethods.Put, pattern, summary, build);

    public Route Post<TBody, T>(string pattern, string summary, Func<Call, TBody, Operation<T>> build) =>
        WithBody(HttpMethods.Post, pattern, summary, build);

    /// <summary>A route that reads its body itself, inside <see cref="Call.Read"/>.</summary>
    public Route Map<T>(string method, string pattern, string summary, Func<Call, ReadOnlySpan<byte>, Operation<T>> build)
    {
        var route = Custom(method, pattern, summary, (http, call) => ServeAsync(http, call, build));
        route.Build = build;
        return route.Gives<T>(typeof(T) == typeof(Nothing) ? 204 : 200);
    }

    /// <summary>A route that does more than run one operation. It must pass its first through <see cref="Call.Finish"/>.</summary>
    public Route Custom(string method, string pattern, string summary, Func<HttpContext, Call, Task> serve)
    {
        var route = new Route(method, TemplateParser.Parse(pattern), group, summary);
        RequestDelegate endpoint = http => serve(http, Call.Of(route, http.Request));
        app.MapMethods(pattern, [method], endpoint).WithMetadata(route);
        Routes.Add(route);
        return route;
    }

    /// <summary>A route that needs no token. Its requests are another system's to shape, so its query is not checked.</summary>
    public Route Open(string method, string pattern, string summary, RequestDelegate serve) =>
        Custom(method, pattern, summary, (http, _) => serve(http)).NeedsNoToken();

    /// <summary>Runs an operation as the request's caller.</summary>
    public async ValueTask<Reply<T>> RunAsync<T>(HttpContext http, Operation<T> operation) =>
        await Engine.RunAsync(await Credentials.OfAsync(http), operation.Until(http.RequestAborted));

    /// <summary>
    /// Reads a body only once its sender is known, so that a stranger costs no more than its headers. Only a sender with
    /// the permission <paramref name="largeFor"/> may send a large one.
    /// </summary>
    public async ValueTask<(T? Value, Refusal? Fault)> ReadAsync<T>(
        HttpContext http, Credential credential, Permission? largeFor, Func<ReadOnlySpan<byte>, T> read)
    {
        var sender = await Engine.RecognizeAsync(credential);
        if (sender.Problem is { } problem)
        {
            var isStranger = problem.Status == StatusCodes.Status401Unauthorized;
            return (default, isStranger ? Refusal.Unauthenticated : Refusal.Unavailable(problem.Detail));
        }

        var most = largeFor is { } needed && sender.Value.May(needed) ? Bodies.Large : Bodies.Small;
        return await Bodies.ReadAsync(http, most, read, sender.Value);
    }

    private Route WithBody<TBody, T>(string method, string pattern, string summary, Func<Call, TBody, Operation<T>> build) =>
        Map(method, pattern, summary, (call, json) => build(call, call.Read(json, JsonBodies.Read<TBody>))).Takes<TBody>();

    private async Task ServeAsync<T>(HttpContext http, Call call, Func<Call, ReadOnlySpan<byte>, Operation<T>> build)
    {
        var credential = await Credentials.OfAsync(http);
        var (operation, unreadable) = call.Route.BodyType is null
            ? (build(call, []), null)
            : await ReadAsync(http, credential, call.Route.LargeFor, body => build(call, body));
        var rendering = call.Rendering;

        // Without its body there is still an operation, since the caller is admitted before it is told what was wrong.
        operation = call.Finish(operation ?? build(call, []), unreadable);
        var reply = await Engine.RunAsync(credential, operation.OnSnapshot ? operation.Until(http.RequestAborted) : operation);
        await (rendering is not null && reply.Problem is null
            ? rendering.WriteAsync(http, reply.Body!)
            : Responses.WriteAsync(http, reply));
    }
}
