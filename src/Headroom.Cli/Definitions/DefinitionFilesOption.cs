using Headroom.Engine.Files;

namespace Headroom.Cli.Definitions;

/// <summary><c>-f</c>: files of definitions, which are taken together as one set.</summary>
internal sealed class DefinitionFilesOption : Option<string[]>
{
    public DefinitionFilesOption(string purpose)
        : base("--file", "-f")
    {
        Description = $"{purpose} YAML or JSON; a folder stands for those in it, and - for standard input. May be repeated.";
        HelpName = "file";
    }

    /// <summary>Each document's origin names its file.</summary>
    public async Task<DocumentSet> ReadAsync(Invocation run)
    {
        List<Document> documents = [];
        List<string> warnings = [];
        foreach (var path in (run.Get(this) ?? []).SelectMany(Expand))
        {
            var file = await InputFile.ReadAsync(path, run);
            var set = file.Parse(bytes => DefinitionFiles.ReadYaml(bytes));
            if (set.Documents.Count == 0)
            {
                warnings.Add($"{file.Name} holds no definitions.");
            }

            documents.AddRange(set.Documents.Select(document => document with { Origin = $"{file.Name}: {document.Origin}" }));
            warnings.AddRange(set.Warnings.Select(warning => $"{file.Name}: {warning}"));
        }

        return documents.Count == 0 && warnings.Count > 0 ? throw new CommandException(warnings[0]) : new(documents, warnings);
    }

    private static IEnumerable<string> Expand(string path) => !Directory.Exists(path) ? [path]
        : Directory.GetFiles(path).Where(file => Path.GetExtension(file).ToLowerInvariant() is ".yaml" or ".yml" or ".json").ToList() is [_, ..] files
            ? files.Order(StringComparer.Ordinal)
            : throw new CommandException($"The folder {path} has no YAML or JSON file.");
}
