using Headroom.AspNetCore;
using Headroom.Client;
using Headroom.Contracts;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddProblemDetails().AddExceptionHandler<HeadroomExceptionHandler>();

// A header stands in for your sign-in. With a real one, use Tenant.FromClaim("sub").Escaped().
builder.Services
    .AddHeadroom(options => builder.Configuration.Bind("Headroom", options))
    .WithTenant(Tenant.From(http => http.Request.Headers["Customer"]).Escaped());

var app = builder.Build();
app.UseExceptionHandler();

app.MapPost("/signup", async (HttpContext http, HeadroomClient headroom) =>
{
    if (await http.GetTenantAsync() is not { } customer)
    {
        return Results.Unauthorized();
    }

    var signup = await headroom.SignUpAsync(new SignupRequest { Name = customer });
    return Results.Text($"Welcome, {ScopeNames.Unescape(signup.Value.Name)}.");
});

app.MapPost("/reports", () => "Here is your report.").RequireQuota("reports");
app.MapPost("/reports/pdf", () => "Here is your PDF.").RequireQuota("reports").RequireFeature("exports");

app.MapGet("/usage", async (HttpContext http, HeadroomClient headroom) =>
{
    if (await http.GetTenantAsync() is not { } customer)
    {
        return Results.Unauthorized();
    }

    var row = await headroom.ListQuotasAsync(customer, "reports").FirstAsync();
    var caption = System.Net.WebUtility.HtmlEncode(row.ToUserMessage());
    return Results.Text($"""<progress value="{row.Used}" max="{row.Limit}"></progress> {caption}""", "text/html");
});

app.Run();
