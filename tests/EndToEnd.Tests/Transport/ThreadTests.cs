using Parley.AgentService;
using Parley.EndToEnd.Tests.Rig;
using Parley.Orchestrator;

namespace Parley.EndToEnd.Tests.Transport;

public sealed class ThreadTests
{
    /// <summary>A path of even length has a perfect matching, so covering its edges costs half its length.</summary>
    [Fact]
    public async Task A_large_program_gives_the_same_bits_on_any_threads()
    {
        var names = Enumerable.Range(0, 24_000).Select(place => $"x{place}").ToArray();
        var path = new V1.AgentProblem { Minimize = string.Join(" + ", names) };
        path.Variables.AddRange(names.Select(name => new V1.Variable { Name = name, Lower = 0 }));
        path.Constraints.AddRange(names.Zip(names[1..], (from, to) => new V1.Constraint { Expression = $"{from} + {to} >= 1" }));
        var input = Problems.Compile(new V1.Problem { Agents = { path } });
        async Task<V1.Result> SolveAsync(int threads)
        {
            await using var session = new SolveSession([new EmbeddedHost(threads)], new V1.SolveOptions()) { Threads = threads };
            return await session.SolveAsync(input, new SolveControl());
        }

        var alone = await SolveAsync(1);

        Assert.Equal(V1.Status.Optimal, alone.Status);
        Assert.Equal(12_000, alone.Objective, 1e-3);
        Problems.AssertSameAnswer(alone, await SolveAsync(2));
        Problems.AssertSameAnswer(alone, await SolveAsync(5));
    }
}
