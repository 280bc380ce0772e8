function Send-Request {
    <#
    .SYNOPSIS
    Posts JSON with $Bearer.token and returns the reply. A refusal is thrown with its `status` and `retryAfter`.
    #>
    param([hashtable] $Agent, [string] $Route, [hashtable] $Body, [hashtable] $Bearer)

    # Zero leaves the choice to Windows. Any other default of the .NET Framework may lack TLS 1.2.
    $protocols = [int] [Net.ServicePointManager]::SecurityProtocol
    if ($protocols -ne 0) { [Net.ServicePointManager]::SecurityProtocol = $protocols -bor 3072 }

    $request = [Net.WebRequest]::CreateHttp("$($Agent.Url)/api/v1/agent/$Route")
    $request.Method = 'POST'
    $request.ContentType = 'application/json; charset=utf-8'
    $request.UserAgent = "Drivewarden/$((Get-Layout).Version)"
    $request.Headers.Add('Authorization', "Bearer $($Bearer.token)")
    $request.AllowAutoRedirect = $false
    $request.ServicePoint.Expect100Continue = $false
    $request.Timeout = $request.ReadWriteTimeout = 1000 * (60 + $Body.waitSeconds)
    if ($Agent.Proxy) { $request.Proxy = [Net.WebProxy]::new($Agent.Proxy) }
    elseif ($request.RequestUri.IsLoopback) { $request.Proxy = $null }
    if ($request.Proxy) { $request.Proxy.Credentials = [Net.CredentialCache]::DefaultNetworkCredentials }

    $json = if ($Route -eq 'check-in') { Format-CheckIn $Body } else { ConvertTo-Json -InputObject $Body -Depth 10 -Compress }
    $bytes = [Text.Encoding]::UTF8.GetBytes($json)
    try {
        $stream = $request.GetRequestStream()
        $stream.Write($bytes, 0, $bytes.Length)
        $stream.Dispose()
        $response = $request.GetResponse()
    } catch [Net.WebException] {
        $cause = $_.Exception
        while ($cause -isnot [Net.WebException]) { $cause = $cause.InnerException }
        $response = $cause.Response
        if (-not $response) { throw "$($Agent.Url) cannot be reached: $(Get-ErrorText $_)" }
    }
    try {
        $status = [int] $response.StatusCode
        $headers = $response.Headers
        $reply = Read-Json $response.GetResponseStream()
    } finally {
        $response.Dispose()
    }

    if ($status -ge 200 -and $status -le 299 -and $reply) { return $reply }
    $why = if ($reply.error.message) { $reply.error.message } else { 'This is not the reply of a Drivewarden server.' }
    $facts = @{ status = $status; retryAfter = Get-RetryAfter $headers; genuine = [bool] $reply.error.code }
    throw (New-Failure "$($Agent.Url) answered $status to ${Route}: $why" $facts)
}
