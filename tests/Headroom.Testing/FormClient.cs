using System.Net;
using System.Text.RegularExpressions;

namespace Headroom.Testing;

/// <summary>The console without a browser: it keeps cookies, posts forms, follows no redirect, and goes to the replicas in turn.</summary>
public sealed partial class FormClient(TestServer server) : IDisposable
{
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, UseCookies = false });
    private readonly Dictionary<string, string> cookies = [];

    public Task<Answer> SignIn(string token, string query = "") => Submit("/sign-in" + query, $"{{form: in, token: '{token}'}}");

    public Task<Answer> Get(string path) => Send(HttpMethod.Get, path, null);

    /// <summary>Posts fields (YAML) with this session's anti-forgery token, whether or not the page offers such a form.</summary>
    public async Task<Answer> Submit(string path, string fields) => await Post(path, fields, await FormToken());

    public async Task<string> FormToken() => Token().Match((await Get("/sign-in").Is(200)).Text).Groups[1].Value;

    public Task<Answer> Post(string path, string fields, string formToken)
    {
        var form = Shorthand.Parse(fields)!.AsObject().Select(field => KeyValuePair.Create(field.Key, field.Value!.ToString()));
        return Send(HttpMethod.Post, path, new FormUrlEncodedContent(form.Append(new("__RequestVerificationToken", formToken))));
    }

    public void Dispose() => http.Dispose();

    [GeneratedRegex("name=\"__RequestVerificationToken\" value=\"([^\"]+)\"")]
    private static partial Regex Token();

    private async Task<Answer> Send(HttpMethod method, string path, HttpContent? body)
    {
        using var request = new HttpRequestMessage(method, new Uri(server.Url, path)) { Content = body };
        request.Headers.TryAddWithoutValidation("Cookie", string.Join("; ", cookies.Values));
        using var response = await http.SendAsync(request);
        foreach (var cookie in response.Headers.TryGetValues("Set-Cookie", out var set) ? set : [])
        {
            cookies[cookie.Split('=')[0]] = cookie.Split(';')[0];
        }

        var answer = await Answer.ReadAsync(response);
        return answer with { Text = WebUtility.HtmlDecode(answer.Text) };
    }
}
