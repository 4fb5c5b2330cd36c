namespace Headroom.Cli.Requests;

/// <summary>Formats a request for a higher limit, for the commands that show one.</summary>
internal static class RequestText
{
    public static ExitCode Show(Invocation run, MoreReply request) =>
        run.Show(request, text => text.Line($"Request {request.Id} is [bold]{request.Status}[/]: {Wish(request)}"));

    public static Styled Wish(MoreReply request)
    {
        var until = request.Until is { } end ? $" until {Figures.Time(end)}" : "";
        var whose = request.For is { } values ? $" for {string.Join(", ", values.Select(label => $"{label.Key}={label.Value}"))}"
            : request.Per is { } per ? $" for each {string.Join(" and ", per)}"
            : "";
        return $"{Figures.LimitName(request.Resource, request.Selector)}{whose} from {request.Current} to {request.Value}{until}";
    }
}
