using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json.Nodes;
using Headroom.Server.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Headroom.Tests.Metering;

/// <summary>The routes of Amberflo and OpenMeter that Headroom calls, on loopback. It keeps every event, repeats too.</summary>
internal sealed class FakeMeteringService : IAsyncDisposable
{
    private const string Key = "fake-key";
    private readonly WebApplication app = WebHosting.CreateBuilder([new("Urls", "http://127.0.0.1:0"), new("Logging:LogLevel:Default", "Error")]).Build();

    public ConcurrentQueue<Sent> Events { get; } = [];

    /// <summary>Runs once a call has been taken and its answer worked out. Text that it gives replaces the answer.</summary>
    public Func<HttpResponse, Task<string?>>? Interfere { get; set; }

    public static async Task<FakeMeteringService> StartAsync()
    {
        var fake = new FakeMeteringService();
        fake.Map("POST", "/in/ingest", "X-API-KEY", Key, fake.AmberfloIngest);
        fake.Map("POST", "/usage", "X-API-KEY", Key, fake.AmberfloUsage);
        fake.Map("POST", "/in/api/v1/events", "Authorization", $"Bearer {Key}", fake.OpenMeterIngest);
        fake.Map("GET", "/api/v1/meters/{slug}/query", "Authorization", $"Bearer {Key}", fake.OpenMeterQuery);
        await fake.app.StartAsync();
        return fake;
    }

    /// <summary>By default nothing is read until the test asks for it.</summary>
    public Dictionary<string, string?> Settings(string provider, string pollSeconds = "86400") => new()
    {
        ["Metering:Provider"] = provider,
        ["Metering:Url"] = app.Urls.First(),
        ["Metering:IngestUrl"] = app.Urls.First() + "/in/",
        ["Metering:Key"] = Key,
        ["Metering:TimeoutSeconds"] = "60",
        ["Metering:PollSeconds"] = pollSeconds,
    };

    /// <summary>Usage that reached the service without passing Headroom.</summary>
    public void Add(string subject, decimal value, string time = TestServer.Start, string meter = "egress") =>
        Events.Enqueue(new("", meter, subject, Time(time), value, "{}"));

    public void Fail(int status, string body = "") => Interfere = response =>
    {
        response.StatusCode = status;
        return Task.FromResult<string?>(body);
    };

    public ValueTask DisposeAsync() => app.DisposeAsync();

    public static DateTimeOffset Time(string? text) => DateTimeOffset.Parse(text!, CultureInfo.InvariantCulture);

    private void Map(string method, string pattern, string header, string credential, Func<HttpContext, JsonNode?, string> serve) =>
        app.MapMethods(pattern, [method], async (HttpContext http) =>
        {
            if (http.Request.Headers[header] != credential)
            {
                http.Response.StatusCode = 401;
                return;
            }

            var answer = serve(http, method == "POST" ? await JsonNode.ParseAsync(http.Request.Body) : null);
            answer = (Interfere is { } interfere ? await interfere(http.Response) : null) ?? answer;
            await (answer.Length > 0 ? http.Response.WriteAsync(answer) : Task.CompletedTask);
        });

    private string AmberfloIngest(HttpContext http, JsonNode? body)
    {
        foreach (var item in body!.AsArray())
        {
            var time = DateTimeOffset.FromUnixTimeMilliseconds((long)item!["meterTimeInMillis"]!);
            var (id, meter, customer) = ((string)item["uniqueId"]!, (string)item["meterApiName"]!, (string)item["customerId"]!);
            Events.Enqueue(new(id, meter, customer, time, (decimal)item["meterValue"]!, item["dimensions"]!.ToJsonString()));
        }

        return "1 records were ingested";
    }

    private string AmberfloUsage(HttpContext http, JsonNode? body)
    {
        Assert.Equal(("SUM", "customerId"), ((string?)body!["aggregation"], (string?)body["groupBy"]![0]));
        DateTimeOffset? At(string name) => body["timeRange"]![name] is { } seconds ? DateTimeOffset.FromUnixTimeSeconds((long)seconds) : null;
        var customers = body["filter"]!["customerId"]!.AsArray().GetValues<string>();
        var sums = Sums((string)body["meterApiName"]!, customers, At("startTimeInSeconds"), At("endTimeInSeconds"));
        return System.Text.Json.JsonSerializer.Serialize(
            new { clientMeters = sums.Select(sum => new { group = new { groupInfo = new { customerId = sum.Key } }, groupValue = sum.Value }) });
    }

    private string OpenMeterIngest(HttpContext http, JsonNode? body)
    {
        Assert.StartsWith("application/cloudevents+json", http.Request.ContentType);
        Assert.Equal(("1.0", "headroom"), ((string?)body!["specversion"], (string?)body["source"]));
        var data = body["data"]!;
        var (id, type, subject) = ((string)body["id"]!, (string)body["type"]!, (string)body["subject"]!);
        Events.Enqueue(new(id, type, subject, Time((string?)body["time"]), (decimal)data["value"]!, data["labels"]!.ToJsonString()));
        http.Response.StatusCode = 204;
        return "";
    }

    private string OpenMeterQuery(HttpContext http, JsonNode? body)
    {
        DateTimeOffset? At(string name) => http.Request.Query[name] is [var text] ? Time(text) : null;
        var sums = Sums((string)http.Request.RouteValues["slug"]!, http.Request.Query["subject"], At("from"), At("to"));
        return System.Text.Json.JsonSerializer.Serialize(new { data = sums.Select(sum => new { subject = sum.Key, value = sum.Value }) });
    }

    private List<KeyValuePair<string, decimal>> Sums(string meter, IEnumerable<string?> subjects, DateTimeOffset? from, DateTimeOffset? to) =>
    [
        .. Events.Where(sent => sent.Meter == meter && subjects.Contains(sent.Subject) && sent.Time >= from && !(sent.Time >= to))
            .AggregateBy(sent => sent.Subject, 0m, (sum, sent) => sum + sent.Value),
    ];

    internal sealed record Sent(string Id, string Meter, string Subject, DateTimeOffset Time, decimal Value, string Labels);
}
