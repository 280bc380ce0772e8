function Resolve-ServerUrl {
    <#
    .SYNOPSIS
    Checks the server's address and returns it without a closing slash. Only loopback may go without HTTPS.
    #>
    param([string] $Url)

    $uri = $null
    $valid = [uri]::TryCreate($Url, 'Absolute', [ref] $uri) -and $uri.Scheme -in 'http', 'https'
    if (-not $valid -or $uri.UserInfo -or $uri.Query -or $uri.Fragment) {
        throw 'The server address must look like https://drivewarden.example.com.'
    }
    if ($uri.Scheme -ne 'https' -and -not $uri.IsLoopback) {
        throw "Recovery passwords travel to the server, so its address must start with https://, unlike $Url."
    }
    $uri.AbsoluteUri.TrimEnd('/')
}
