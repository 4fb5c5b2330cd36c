using Headroom.AspNetCore;
using Microsoft.AspNetCore.Mvc;

namespace Headroom.SampleApi;

[ApiController, Route("orgs/{org}/archive"), RequireFeature("exports")]
public sealed class ArchiveController : ControllerBase
{
    [HttpPost, RequireQuota("reports", 10)]
    public IActionResult Create(string org) => Ok(new { archive = $"{org}.zip" });
}
