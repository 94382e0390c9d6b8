namespace Parley.Cluster;

/// <summary>Writes a file whole or not at all: a full disk or a killed process leaves the earlier one as it was.</summary>
internal static class AtomicFile
{
    /// <summary>The end of the name of a file that is still being written.</summary>
    public const string PartialSuffix = ".partial";

    /// <param name="path">The file.</param>
    /// <param name="write">Writes its contents.</param>
    /// <param name="isSecret">Whether only the owner may read it. If not, it is no more open than the file it replaces.</param>
    public static void Write(string path, Action<Stream> write, bool isSecret = false)
    {
        var file = new FileInfo(path);
        using var device = OpenDevice(file);
        if (device is not null) write(device);
        else Replace(file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true)!, write, isSecret);
    }

    /// <summary>Opens what must be written to and never replaced, such as /dev/null or a named pipe.</summary>
    /// <returns>Null for an ordinary file.</returns>
    private static FileStream? OpenDevice(FileInfo file)
    {
        var isDevice = file.DirectoryName is "/dev" or "/dev/fd" or "/proc/self/fd";
        if (!isDevice && file is not { Exists: true, Length: 0 }) return null;

        // Only seeking tells a pipe from an empty file.
        var stream = new FileStream(file.FullName, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (isDevice || !stream.CanSeek) return stream;

        stream.Dispose();
        return null;
    }

    private static void Replace(FileSystemInfo target, Action<Stream> write, bool isSecret)
    {
        var partial = $"{target.FullName}.{Environment.ProcessId}-{Environment.CurrentManagedThreadId}{PartialSuffix}";
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows() && (isSecret || target.Exists))
            options.UnixCreateMode = isSecret ? UnixFileMode.UserRead | UnixFileMode.UserWrite : target.UnixFileMode;
        try
        {
            using (var stream = new FileStream(partial, options)) write(stream);
            File.Move(partial, target.FullName, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new IOException(failure.Message.Replace(partial, target.FullName), failure);
        }
        finally
        {
            if (File.Exists(partial)) File.Delete(partial);
        }
    }
}
