using System.Net;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Web;

namespace Headroom.Client.Tests;

/// <summary>Makes every typed call, and compares what is sent with the OpenAPI document that the server serves.</summary>
public class RouteCoverageTests
{
    /// <summary>The routes that speak another system's protocol. docs/reference/client.md names them.</summary>
    private static readonly string[] ForOtherSystems = ["/v1/gate/", "/ofrep/", "/client/api", "/api/v1/events", "/api/billing/webhook"];

    private static readonly Type[] Kinds =
        [.. typeof(Definition).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(Definition)) && !type.IsAbstract)];

    private static readonly MethodInfo[] Calls =
    [
        .. typeof(HeadroomClient).Assembly.GetExportedTypes().SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
            .Where(method => method.GetParameters().FirstOrDefault()?.ParameterType == typeof(HeadroomClient)),
    ];

    [Fact]
    public async Task Each_route_and_each_of_its_query_parameters_has_a_typed_call()
    {
        var sent = (await Task.WhenAll(Calls.Select(SentByAsync))).SelectMany(each => each).ToList();

        var missing = from route in await RoutesAsync()
                      where !ForOtherSystems.Any(prefix => route.Path.StartsWith(prefix, StringComparison.Ordinal))
                      let matching = sent.FindAll(route.Matches)
                      from name in route.Query.Except(["limit", "after"]).Prepend(null)
                      where !matching.Exists(request => name is null || request.Query.Contains(name))
                      select $"{route.Method} {route.Path} {name}";

        Assert.Equal("", string.Join('\n', missing));
    }

    [Fact]
    public async Task Each_typed_call_reaches_a_route_that_takes_its_query()
    {
        var routes = await RoutesAsync();

        await Assert.AllAsync(Calls, async call =>
        {
            var sent = await SentByAsync(call);
            bool IsServed(Sent request) => routes.Exists(route => route.Matches(request) && !request.Query.Except(route.Query).Any());

            // The calls for definitions are tried with every kind, with and without a scope, and most kinds take only one of those.
            Assert.True(call.DeclaringType == typeof(DefinitionCalls) ? sent.Exists(IsServed) : sent.Count > 0 && sent.TrueForAll(IsServed), call.Name);
        });
    }

    [Fact]
    public void The_manual_names_each_typed_call()
    {
        var manual = File.ReadAllText(Path.Combine(Prerequisites.Repository, "docs", "reference", "client.md"));

        Assert.DoesNotContain(Calls.Select(call => call.Name[..^"Async".Length]), name => !manual.Contains($"`{name}`", StringComparison.Ordinal));
    }

    // The routes that a payment provider adds are served only with one. Another test keeps their files in api/ equal to what is served.
    private static async Task<List<Route>> RoutesAsync()
    {
        await using var server = await TestServer.StartAsync();
        var documents = Directory.GetFiles(Path.Combine(Prerequisites.Repository, "api"), "openapi.*.json")
            .Select(file => JsonNode.Parse(File.ReadAllText(file))!).Append((await server.Get("/openapi/v1.json").Is(200)).Json!);
        return
        [
            .. from document in documents
               from path in document["paths"]!.AsObject()
               from operation in path.Value!.AsObject()
               let query = (operation.Value!["parameters"]?.AsArray() ?? []).Where(each => (string?)each!["in"] == "query")
               select new Route(operation.Key.ToUpperInvariant(), path.Key, [.. query.Select(each => (string)each!["name"]!)]),
        ];
    }

    private static async Task<List<Sent>> SentByAsync(MethodInfo call)
    {
        using var recorder = new Recorder();
        using var client = new HeadroomClient(new() { Url = new("http://headroom.invalid"), Handler = recorder, DecisionTimeout = TimeSpan.FromHours(1) });
        foreach (var method in call.IsGenericMethod ? Kinds.Select(kind => call.MakeGenericMethod(kind)) : [call])
        {
            foreach (var variant in Enum.GetValues<Variant>())
            {
                var result = method.Invoke(null, [client, .. method.GetParameters().Skip(1).Select(parameter => Argument(parameter, variant))]);
                await Record.ExceptionAsync(() => result as Task ?? ((IAsyncEnumerable<object>)result!).CountAsync().AsTask());
            }
        }

        return recorder.Requests;
    }

    private static object? Argument(ParameterInfo parameter, Variant variant) => parameter.Name switch
    {
        "kind" => "Plan",
        _ when variant == Variant.Least && new NullabilityInfoContext().Create(parameter).WriteState == NullabilityState.Nullable => null,
        "definition" when variant == Variant.Least => Filled(parameter.ParameterType, except: ["Offering", "Scope"]),
        "definition" when variant == Variant.Scoped => Filled(parameter.ParameterType, except: ["Offering"]),
        _ => Example(parameter.ParameterType),
    };

    private static object? Example(Type type) => (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        var plain when plain == typeof(string) => "x",
        var plain when plain == typeof(bool) => true,
        var plain when plain.IsValueType => Activator.CreateInstance(plain),
        var plain when plain == typeof(RequestCheck) => null,
        var plain when plain == typeof(ClaimRequest) => new ClaimRequest { Resources = Given.Of("x", 1) },
        var plain when plain == typeof(IReadOnlyDictionary<string, string>) => new Dictionary<string, string> { ["x"] = "x" },
        var plain when plain == typeof(IReadOnlyDictionary<string, Quantity>) => Given.Of("x", 1),
        var plain when plain == typeof(IReadOnlyList<string>) => new[] { "x" },
        { IsInterface: true, GenericTypeArguments: [var item] } => Array.CreateInstance(item, 0),
        { IsInterface: true } => null,
        var other => Filled(other, except: []),
    };

    // Sets the properties that may go into a path or a query.
    private static object Filled(Type type, string[] except)
    {
        var value = type.GetConstructor([])?.Invoke([]) ?? RuntimeHelpers.GetUninitializedObject(type);
        Type[] simple = [typeof(string), typeof(DateTimeOffset?), typeof(IReadOnlyList<string>)];
        var properties = type.GetProperties().Where(each => each.CanWrite && simple.Contains(each.PropertyType));
        foreach (var property in properties.ExceptBy([.. except, "Kind"], each => each.Name))
        {
            property.SetValue(value, Example(property.PropertyType));
        }

        return value;
    }

    private enum Variant
    {
        Least,
        Scoped,
        Most,
    }

    private sealed record Sent(string Method, string Path, string?[] Query);

    private sealed record Route(string Method, string Path, string[] Query)
    {
        private readonly string pattern = Regex.Replace(Path, @"\{[^}]+\}", "[^/]+");

        public bool Matches(Sent request) => request.Method == Method && Regex.IsMatch(request.Path, $"^{pattern}$");
    }

    private sealed class Recorder : HttpMessageHandler
    {
        public List<Sent> Requests { get; } = [];

        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            Requests.Add(new(request.Method.Method, request.RequestUri!.AbsolutePath, HttpUtility.ParseQueryString(request.RequestUri.Query).AllKeys));
            return Task.FromResult(new HttpResponseMessage(HttpStatusCode.NotFound));
        }
    }
}
