using System.CommandLine;
using Headroom.Bench.Kubernetes;
using k8s;

var kubeconfig = new Option<FileInfo>("--kubeconfig")
{
    Description = "A throwaway cluster with the operator; run.sh starts the operator.",
    Required = true,
};
var pods = new Option<int>("--pods") { Description = "Pods in each namespace in each round.", DefaultValueFactory = _ => 500 };
var clients = new Option<int>("--clients") { Description = "Creations under way at once.", DefaultValueFactory = _ => 16 };
var rounds = new Option<int>("--rounds") { Description = "Rounds that count, after one to warm up.", DefaultValueFactory = _ => 5 };
var command = new RootCommand("Pod creations a second: with no quota, under a ResourceQuota, and under Headroom.")
{
    kubeconfig, pods, clients, rounds,
};
command.SetAction(async (given, stop) =>
{
    var (count, turns) = (Math.Max(1, given.GetValue(pods)), Math.Max(1, given.GetValue(rounds)));
    using var cluster = new Kubernetes(await KubernetesClientConfiguration.BuildConfigFromConfigFileAsync(given.GetValue(kubeconfig)));
    var room = count * (turns + 1);
    Lane[] lanes = [new(cluster, Quota.None, room), new(cluster, Quota.BuiltIn, room), new(cluster, Quota.Headroom, room)];
    try
    {
        await Task.WhenAll(lanes.Select(lane => lane.OpenAsync(stop)));

        // The lanes take turns at going first, so that none always meets the fuller store.
        for (var round = 0; round <= turns; round++)
        {
            for (var at = 0; at < lanes.Length; at++)
            {
                await lanes[(at + round) % lanes.Length].CreateAsync(count, Math.Max(1, given.GetValue(clients)), counts: round > 0, stop);
            }
        }

        await Task.WhenAll(lanes[1..].Select(lane => lane.ProveFullAsync(stop)));
        Array.ForEach(lanes, Console.WriteLine);
        Console.WriteLine($"Headroom / ResourceQuota: {lanes[2].Median / lanes[1].Median:0.00}");
    }
    finally
    {
        await Task.WhenAll(lanes.Select(lane => lane.CloseAsync()));
    }
});
return await command.Parse(args).InvokeAsync();
