using Headroom.AspNetCore;
using Headroom.Client;

namespace Headroom.SampleApi;

/// <summary>A seat is a claim that is named after its member.</summary>
public static class Members
{
    public static async Task<IResult> AddAsync(string org, int user, HeadroomClient headroom)
    {
        var seat = await headroom.ClaimAsync(org, SeatOf(user), "seats", 1);
        return seat.Succeeded ? Results.NoContent() : seat.Problem.ToHttpResult();
    }

    public static async Task<IResult> RemoveAsync(string org, int user, HeadroomClient headroom)
    {
        var released = await headroom.ReleaseAsync(org, SeatOf(user));
        return released.Succeeded ? Results.NoContent() : released.Problem.ToHttpResult();
    }

    private static string SeatOf(int user) => $"seat-{user}";
}
