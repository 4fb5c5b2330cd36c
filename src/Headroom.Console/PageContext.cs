using System.Security.Claims;
using Headroom.WebConsole.Forms;
using Headroom.WebConsole.Sessions;
using Microsoft.AspNetCore.Antiforgery;
using NodaTime;

namespace Headroom.WebConsole;

/// <summary>The message shown on the page after a form. <paramref name="Secret"/> is shown only that once.</summary>
public sealed record Notice(string Text, bool IsBad = false, string? Secret = null);

/// <summary>One request from a browser, with its caller, its form and its outcome. Pages reach the engine only through it.</summary>
public sealed class PageContext(HeadroomEngine engine, EncryptedCookies cookies, IAntiforgery antiforgery)
{
    private const string SessionCookie = "headroom-session";
    private const string NoticeCookie = "headroom-notice";
    private const long MaxForm = 2 << 20;

    public HttpContext Http { get; private set; } = null!;

    public Credential Credential { get; private set; }

    /// <summary>Null until <see cref="IdentifyAsync"/> has succeeded.</summary>
    public Caller? Caller { get; private set; }

    /// <summary>The engine's time.</summary>
    public DateTimeOffset Now { get; private set; }

    public Settings Settings => engine.Options.Settings;

    public IReadOnlyDictionary<string, ResourceDefinition> Resources { get; private set; } = new Dictionary<string, ResourceDefinition>();

    /// <summary>The scope that the page is about, if it is about one.</summary>
    public ScopeHeading? CurrentScope { get; set; }

    public DateTimeZone Zone => CurrentScope?.Zone ?? DateTimeZone.Utc;

    /// <summary>The form that was posted, once its anti-forgery token has been checked.</summary>
    public PostedForm? Posted { get; private set; }

    public Problem? Problem { get; private set; }

    public bool IsRedirecting { get; private set; }

    public string Path => Http.Request.Path.ToUriComponent();

    public string Address => Path + Http.Request.QueryString;

    public AntiforgeryTokenSet FormToken => antiforgery.GetAndStoreTokens(Http);

    public Paging Paging => new(50, Query("after"));

    /// <summary>A part of the path. The web server leaves an escaped slash as it is.</summary>
    public string this[string name] =>
        (Http.Request.RouteValues[name] as string ?? "").Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// The problem that an exception carries, if any. Inner exceptions are searched too, because the key ring wraps the store's.
    /// </summary>
    public static Problem? ProblemOf(Exception? fault) => fault switch
    {
        null => null,
        ProblemException refused => refused.Problem,
        RefusedException refused => Problems.From(refused.Refusal),
        _ => ProblemOf(fault.InnerException),
    };

    public string? Query(string name) => Http.Request.Query[name].ToString().Trim() is { Length: > 0 } text ? text : null;

    /// <summary>This page with one parameter changed. Its list starts from the top, unless that parameter is <c>after</c>.</summary>
    public string AddressWith(string name, string? value)
    {
        var kept = Http.Request.Query.Keys.Except(["after", "afresh", name]).Select(key => (key, Query(key)));
        return Addresses.With(Path, [.. kept, (name, value)]);
    }

    /// <summary>Only for showing or hiding a control. The engine decides.</summary>
    public bool May(Permission permission) => Caller?.May(permission) == true;

    /// <summary>Runs an operation as the signed-in user, and throws if it is refused.</summary>
    public async Task<T> RunAsync<T>(Operation<T> operation) =>
        (await engine.RunAsync(Credential, operation.AskingWhenInDoubt().Until(Http.RequestAborted))).Value;

    /// <summary>Every page of a list that is known to be short, such as one of shared definitions.</summary>
    public async Task<List<T>> AllAsync<T>(Func<Paging, Operation<Page<T>>> list)
    {
        List<T> all = [];
        string? after = null;
        do
        {
            var page = await RunAsync(list(new(Sizes.PageItems, after)));
            all.AddRange(page.Items);
            after = page.Next;
        }
        while (after is not null);
        return all;
    }

    public async Task IdentifyAsync()
    {
        var caller = await RunAsync(TokenOperations.WhoAmI());
        (Caller, Now) = (new(caller.Name, Words.Parse<Role>(caller.Role, "role"), ScopePath.TryParse(caller.Scope)), caller.Now);
        Resources = (await AllAsync(paging => Kinds.Resource.List(null, paging))).ToDictionary(resource => resource.Name!);
    }

    public void SignIn(Session session, string? then)
    {
        cookies.Write(Http, SessionCookie, session, Session.Life);
        GoTo(Addresses.Local(then));
    }

    public void SignOut()
    {
        Http.Response.Cookies.Delete(SessionCookie);
        GoTo(Addresses.SignIn, new Notice("You are signed out."));
    }

    /// <summary>Finishes a form that succeeded by redirecting, with a notice, to the same page or another one.</summary>
    public void Done(string notice, string? address = null) => GoTo(address ?? Path, new Notice(notice));

    public void GoTo(string address, Notice? notice = null)
    {
        if (notice is not null)
        {
            cookies.Write(Http, NoticeCookie, notice, TimeSpan.FromMinutes(1));
        }

        (Http.Response.StatusCode, Http.Response.Headers.Location, IsRedirecting) = (StatusCodes.Status303SeeOther, address, true);
    }

    /// <summary>
    /// Sends the browser to another site with a <c>Refresh</c> header, since the content security policy forbids redirecting a form there.
    /// </summary>
    public void RedirectToOtherSite(string url) => Http.Response.Headers["Refresh"] = $"0; url={new Uri(url).AbsoluteUri}";

    public void Fail(Problem problem) => (Problem, Http.Response.StatusCode) = (problem, problem.Status);

    public Notice? TakeNotice()
    {
        if (!Http.Request.Cookies.ContainsKey(NoticeCookie))
        {
            return null;
        }

        Http.Response.Cookies.Delete(NoticeCookie);
        return cookies.Read<Notice>(Http, NoticeCookie);
    }

    internal async Task BeginAsync(HttpContext http)
    {
        Http = http;
        cookies.HonourPublicUrl(http);
        if (cookies.Read<Session>(http, SessionCookie) is { } session)
        {
            Credential = session.CredentialFor(engine);

            // An anti-forgery token is bound to one identity, so this makes it valid for this session only.
            http.User = new(new ClaimsIdentity([new Claim(ClaimTypes.NameIdentifier, session.Id)], "console"));
        }

        if (HttpMethods.IsPost(http.Request.Method))
        {
            Posted = await ReadFormAsync();
        }
    }

    private async Task<PostedForm> ReadFormAsync()
    {
        if (Http.Request.ContentLength is null or > MaxForm)
        {
            throw Refusal.TooLarge("form", (int)MaxForm, "bytes").AsException();
        }

        if (!Http.Request.HasFormContentType || !await antiforgery.IsRequestValidAsync(Http))
        {
            const string Why = "This form is from an earlier session or from another site, so nothing was changed. Open the page again.";
            throw Refusal.Forbidden(Why).AsException();
        }

        return new(await Http.Request.ReadFormAsync());
    }
}
