using System.Text;
using System.Text.Json.Nodes;
using Headroom.Core.Values;
using Microsoft.AspNetCore.WebUtilities;

namespace Headroom.Server.CloudStack;

/// <summary>One command: the parameters that it takes besides the common ones, and what it does.</summary>
internal sealed record Command(string Name, string[] Takes, Func<SignedCall, Task<JsonObject>> RunAsync)
{
    /// <summary>Other names for it, which the guide to CloudStack's quota plugin uses.</summary>
    public string[] Aliases { get; init; } = [];
}

/// <summary>CloudStack's quota API. Each command runs the engine's own operations, under the role of the token that signed it.</summary>
internal static class CloudStackRoutes
{
    private const int UnknownCommand = 432;
    private const string Summary = "CloudStack's quota commands, signed with a token's apiKey and secretKey";

    private static readonly Dictionary<string, Command> Commands = AccountCommands.All
        .Concat(TariffCommands.All)
        .Concat(TemplateCommands.All)
        .SelectMany(command => command.Aliases.Select(alias => command with { Name = alias }).Prepend(command))
        .ToDictionary(command => command.Name, StringComparer.OrdinalIgnoreCase);

    public static void MapCloudStack(this Api api)
    {
        api.Group("CloudStack");
        foreach (var method in new[] { HttpMethods.Get, HttpMethods.Post })
        {
            api.Open(method, "/client/api", Summary, http => ServeAsync(api.Engine, http))
                .Named($"{method.ToLowerInvariant()}CloudStackCommand");
        }
    }

    private static async Task ServeAsync(HeadroomEngine engine, HttpContext http)
    {
        Command? command = null;
        (int Status, JsonObject Body) reply;
        try
        {
            var parameters = await ReadAsync(http);
            command = Commands.GetValueOrDefault(parameters["command"] ?? "");
            var call = new SignedCall(engine, await Signatures.VerifyAsync(engine, parameters), parameters, http.RequestAborted);
            parameters.Check(command);
            reply = command is null ? Unknown(parameters["command"]) : (StatusCodes.Status200OK, await command.RunAsync(call));
        }
        catch (RefusedException refused)
        {
            reply = Error(Problems.From(refused.Refusal));
        }
        catch (ProblemException refused)
        {
            reply = Error(refused.Problem);
        }

        // A GET may change things here, so no cache may answer one.
        http.Response.Headers.CacheControl = "no-store";
        var wrapper = $"{command?.Name.ToLowerInvariant() ?? "error"}response";
        await Responses.WriteAsync(http, reply.Status, new JsonObject { [wrapper] = reply.Body });
    }

    private static async Task<Parameters> ReadAsync(HttpContext http)
    {
        var (form, fault) = await Bodies.ReadAsync(http, Bodies.Small, Encoding.UTF8.GetString);
        return fault is null ? new(QueryHelpers.ParseQuery($"{http.Request.QueryString}&{form}")) : throw fault.AsException();
    }

    private static (int, JsonObject) Unknown(string? command) =>
        Error(UnknownCommand, 9999, $"{Names.Quote(command)} is not a command. There are {string.Join(", ", Commands.Keys)}.");

    // CloudStack's error code is also its HTTP status. The second number stands for its exception's class.
    private static (int, JsonObject) Error(Problem problem) => problem.Status switch
    {
        401 => Error(401, 9999, problem.Detail),
        403 => Error(531, 4365, problem.Detail),
        503 => Error(534, 9999, problem.Detail),
        >= 500 => Error(530, 9999, problem.Detail),
        _ => Error(431, 4350, problem.Detail),
    };

    private static (int, JsonObject) Error(int code, int cause, string text) =>
        (code, new() { ["uuidList"] = new JsonArray(), ["errorcode"] = code, ["cserrorcode"] = cause, ["errortext"] = text });
}
