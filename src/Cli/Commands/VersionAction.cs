using System.CommandLine;
using System.CommandLine.Invocation;
using Parley.Cluster;
using Parley.Numerics;

namespace Parley.Cli.Commands;

/// <summary>Prints the version, and the width of the vectors that the kernels run on here.</summary>
internal sealed class VersionAction : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        Console.WriteLine($"parley {Release.Version}, {VectorWidth.Bits}-bit vectors");
        return ExitCode.Success;
    }
}
