namespace Headroom.SampleApi;

public sealed record Report(string? Title);

/// <summary>These handlers know nothing of limits: their routes carry the requirements.</summary>
public static class Reports
{
    public static IResult Create(Report report) =>
        string.IsNullOrWhiteSpace(report.Title) ? Results.Problem("A report needs a title.", statusCode: 400) : Results.Ok(report);

    public static IResult Export(Report report) => Results.Text($"# {report.Title}\n", "text/markdown");
}
