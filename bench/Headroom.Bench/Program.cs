using System.CommandLine;
using Headroom.Bench.Suites;

if (args is ["baseline", var kind, var url, var address])
{
    await Baselines.ServeAsync(kind, url, address);
    return 0;
}

var suites = new OrderedDictionary<string, Func<Session, Task>>
{
    ["claims"] = Rates.ClaimsAsync,
    ["postgres"] = Rates.PostgresAsync,
    ["kinds"] = Rates.KindsAsync,
    ["prices"] = Prices.RunAsync,
    ["budgets"] = Budgets.RunAsync,
    ["gate"] = Gate.RunAsync,
    ["batches"] = Batches.RunAsync,
    ["wide"] = Growth.WideAsync,
    ["scale"] = Growth.ScaleAsync,
    ["statement"] = Growth.StatementAsync,
    ["plans"] = Growth.PlanEditAsync,
    ["stalls"] = Stalls.SqliteAsync,
    ["postgres-stalls"] = Stalls.PostgresAsync,
    ["soak"] = Soak.RunAsync,
    ["disk"] = Disk.RunAsync,
    ["citus"] = Citus.RunAsync,
    ["versions"] = Versions.RunAsync,
};
var names = new Argument<string[]>("suites") { DefaultValueFactory = _ => ["claims", "postgres"] }
    .AcceptOnlyFromAmong(["all", .. suites.Keys]);
var headroom = new Option<FileInfo>("--headroom") { Description = "The executable to measure.", Required = true };
var others = new Option<FileInfo[]>("--against") { Description = "Another executable, for the suite versions. May be repeated." };
var rounds = new Option<int>("--rounds") { Description = "Runs behind each median.", DefaultValueFactory = _ => 3 };
var seconds = new Option<int>("--seconds") { Description = "The length of one run.", DefaultValueFactory = _ => 5 };
var command = new RootCommand("Measures Headroom beside its baselines.") { names, headroom, others, rounds, seconds };
command.SetAction(async (given, _) =>
{
    var chosen = given.GetValue(names)!;
    foreach (var name in chosen.Contains("all") ? suites.Keys : chosen.AsEnumerable())
    {
        using var session = new Session(given.GetValue(headroom)!.FullName, given.GetValue(rounds), given.GetValue(seconds))
        {
            Others = [.. (given.GetValue(others) ?? []).Select(file => file.FullName)],
        };
        await suites[name](session);
    }
});
return await command.Parse(args).InvokeAsync();
