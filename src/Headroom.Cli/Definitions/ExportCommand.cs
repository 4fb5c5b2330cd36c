using Headroom.Client;
using Headroom.Engine.Files;

namespace Headroom.Cli.Definitions;

internal sealed class ExportCommand() : RemoteCommand("export", "Write every definition as YAML that apply takes.")
{
    public override IReadOnlyList<string> Examples => ["headroom export > platform.yaml", "headroom export -o json"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var definitions = (await client.ExportAsync(run.Stop)).Value;
        return run.Show(definitions, text => DefinitionYaml.Write(definitions, text.Writer));
    }
}
