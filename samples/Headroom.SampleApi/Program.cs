using Headroom.AspNetCore;
using Headroom.Client;
using Headroom.SampleApi;

var builder = WebApplication.CreateBuilder(args);

// The sample has no sign-in, so anyone may act for any organization. With one, use Tenant.FromClaim.
builder.Services
    .AddHeadroom(options => builder.Configuration.Bind("Headroom", options))
    .WithTenant(Tenant.FromRoute("org"));

builder.Services.AddProblemDetails().AddExceptionHandler<HeadroomExceptionHandler>();
builder.Services.AddSingleton<LanguageModel>().AddControllers();

var app = builder.Build();
app.UseExceptionHandler();
app.MapControllers();

var org = app.MapGroup("/orgs/{org}");

org.MapPost("/reports", Reports.Create).RequireQuota("reports");
org.MapPost("/reports/export", Reports.Export).RequireQuota("reports").RequireFeature("exports");

org.MapPut("/members/{user:int}", Members.AddAsync);
org.MapDelete("/members/{user:int}", Members.RemoveAsync);
org.MapPost("/assistant", Assistant.AskAsync);

org.MapGet("/limits", (string org, HeadroomClient headroom) =>
    headroom.ListQuotasAsync(org).Select(row => new { row.Resource, row.Used, row.Limit, row.ResetsAt }));

app.Run();
