using Microsoft.AspNetCore.Hosting;

namespace Headroom.Server.Hosting;

/// <summary>The web server, with only the parts that Headroom uses. The benchmarks' baselines run behind the same one.</summary>
public static class WebHosting
{
    public static WebApplicationBuilder CreateBuilder(IEnumerable<KeyValuePair<string, string?>> settings)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ApplicationName = "headroom", EnvironmentName = Environments.Production });
        builder.Configuration
            .AddInMemoryCollection(new Dictionary<string, string?>
            {
                ["Urls"] = Environment.GetEnvironmentVariable("ASPNETCORE_URLS") ?? ServerSettings.DefaultUrl,
                ["Logging:LogLevel:Default"] = "Information",
                ["Logging:LogLevel:System"] = "Warning",
                ["Logging:LogLevel:Microsoft"] = "Warning",

                // With these on, every request would pay for a logging scope, and a failed start would be told twice.
                ["Logging:LogLevel:Microsoft.AspNetCore.Hosting.Diagnostics"] = "None",
                ["Logging:LogLevel:Microsoft.Extensions.Hosting"] = "Critical",
            })
            .AddJsonFile(Path.GetFullPath("headroom.json"), optional: true)
            .AddInMemoryCollection(SettingsReader.FromEnvironment())
            .AddInMemoryCollection(settings.Where(setting => setting.Value is not null));

        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging")).AddSimpleConsole(console =>
            (console.SingleLine, console.UseUtcTimestamp, console.TimestampFormat) = (true, true, "yyyy-MM-dd'T'HH:mm:ss'Z' "));
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel =>
        {
            kestrel.Configure(builder.Configuration.GetSection("Kestrel"));
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = Bodies.Large;

            // The longest scope and a cursor that holds it, percent-encoded, are above the default of 8 KiB.
            kestrel.Limits.MaxRequestLineSize = 16 << 10;
        });
        builder.Services.AddRouting().AddSingleton<BodyBudget>();
        return builder;
    }
}
