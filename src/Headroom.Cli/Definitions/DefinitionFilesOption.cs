using Headroom.Engine.Files;

namespace Headroom.Cli.Definitions;

/// <summary><c>-f</c>: files of definitions, which are taken together as one set.</summary>
internal sealed class DefinitionFilesOption : Option<string[]>
{
    public DefinitionFilesOption(string purpose)
        : this(purpose, "--file", "-f")
    {
    }

    public DefinitionFilesOption(string purpose, string name, params string[] aliases)
        : base(name, aliases)
    {
        Description = $"{purpose} YAML or JSON; a folder stands for those in it, and - for standard input. May be repeated.";
        HelpName = "file";
    }

    public async Task<DocumentSet> ReadAsync(Invocation run) => Parse(await LoadAsync(run));

    public async Task<List<InputFile>> LoadAsync(Invocation run)
    {
        List<InputFile> files = [];
        foreach (var path in (run.Get(this) ?? []).SelectMany(Expand))
        {
            files.Add(await InputFile.ReadAsync(path, run));
        }

        return files;
    }

    /// <summary>Each document's origin names its file.</summary>
    public static DocumentSet Parse(IEnumerable<InputFile> files)
    {
        List<Document> documents = [];
        List<string> warnings = [];
        foreach (var file in files)
        {
            var set = file.Parse(bytes => DefinitionFiles.ReadYaml(bytes));
            if (set.Documents.Count == 0)
            {
                warnings.Add($"{file.Name} holds no definitions.");
            }

            documents.AddRange(set.Documents.Select(document => document with { Origin = $"{file.Name}: {document.Origin}" }));
            warnings.AddRange(set.Warnings.Select(warning => $"{file.Name}: {warning}"));
        }

        // As within one file, a resource that a file defines replaces one that another file only implies.
        var described = documents.Where(document => !document.IsImplied).Select(Key).ToHashSet();
        documents.RemoveAll(document => document.IsImplied && described.Contains(Key(document)));
        return documents.Count == 0 && warnings.Count > 0 ? throw new CommandException(warnings[0]) : new(documents, warnings);
    }

    private static (string Kind, string? Name) Key(Document document) => (document.Definition.Kind, document.Definition.Name);

    private static List<string> Expand(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        List<string> files = [.. Directory.GetFiles(path).Where(IsDefinitions).Order(StringComparer.Ordinal)];
        return files.Count > 0 ? files : throw new CommandException($"The folder {path} has no YAML or JSON file.");
    }

    private static bool IsDefinitions(string file) => Path.GetExtension(file).ToLowerInvariant() is ".yaml" or ".yml" or ".json";
}
