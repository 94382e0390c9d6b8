using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cluster.Serving;

/// <summary>Servers' URLs, as users write and read them.</summary>
internal static class Address
{
    /// <summary>Reads a server's URL. Under TLS its scheme is https, whatever was written.</summary>
    /// <exception cref="ProblemException">It is not a URL of a host and a port.</exception>
    public static Uri Parse(string text, bool usesTls)
    {
        var whole = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        if (!Uri.TryCreate(whole.Replace("://*", "://0.0.0.0"), UriKind.Absolute, out var url)
            || url.Scheme is not ("http" or "https") || url.PathAndQuery != "/" || IsPortAlone(text))
        {
            throw new ProblemException($"{Quote.Of(text)} is not a server's URL, such as http://127.0.0.1:7000");
        }
        if (url.Scheme == "https" && !usesTls) throw new ProblemException($"{Quote.Of(text)} needs --tls DIR");

        return new UriBuilder(usesTls ? "https" : "http", url.Host, url.Port).Uri;
    }

    public static string TextOf(Uri url) => $"{url.Scheme}://{url.Host}:{url.Port}";

    /// <summary>The URL parser would take 7001 for the address 0.0.27.89.</summary>
    private static bool IsPortAlone(string text) => text.All(char.IsAsciiDigit);
}
