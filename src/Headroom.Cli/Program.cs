using System.CommandLine;
using Headroom.Cli.Serving;

var root = new RootCommand("Quotas, entitlements and prepaid credit: may this tenant do this, now?") { new ServeCommand() };
return await root.Parse(args).InvokeAsync(new() { ProcessTerminationTimeout = null });
