using System.Text.RegularExpressions;

namespace Headroom.Release.Tests.Manual;

public partial class LinkTests
{
    private static readonly string Readme = Path.Combine(Prerequisites.Repository, "README.md");

    private static readonly string[] Pages =
        Directory.GetFiles(Path.Combine(Prerequisites.Repository, "docs"), "*.md", SearchOption.AllDirectories);

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist()
    {
        var broken =
            from page in Pages.Concat(Directory.GetFiles(Prerequisites.Repository, "*.md"))
            from link in LinksOf(page)
            where !Path.Exists(link.File) || (link.Anchor != "" && !AnchorsOf(link.File).Contains(link.Anchor))
            select $"{Path.GetFileName(page)}: {link.File}#{link.Anchor}";

        Assert.Equal("", string.Join('\n', broken));
    }

    [Fact]
    public void The_readme_links_to_every_page() => Assert.Empty(Pages.Except(LinksOf(Readme).Select(link => link.File)));

    private static IEnumerable<(string File, string Anchor)> LinksOf(string page) =>
        from link in Link().Matches(File.ReadAllText(page))
        let path = link.Groups["path"].Value
        select (path == "" ? page : Path.GetFullPath(path, Path.GetDirectoryName(page)!), link.Groups["anchor"].Value);

    private static IEnumerable<string> AnchorsOf(string page) => File.ReadLines(page).Where(line => line.StartsWith('#'))
        .Select(line => Punctuation().Replace(line.TrimStart('#').Trim().ToLowerInvariant(), "").Replace(' ', '-'));

    [GeneratedRegex(@"\]\((?<path>[\w./-]*)(#(?<anchor>[^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
