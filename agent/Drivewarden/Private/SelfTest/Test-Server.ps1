function Test-Server {
    <#
    .SYNOPSIS
    Has the server check a report or, before the device has enrolled, only finds out whether the server answers.
    #>
    param([string] $Package)

    $settings = Read-JsonFile ([IO.Path]::Combine($Package, 'drivewarden.json'))
    $token = $null
    if (Confirm-DataFolder) {
        $settings = Read-JsonFile ([IO.Path]::Combine((Get-Layout).Data, 'settings.json'))
        $token = Read-Token 'device'
    }
    if (-not $settings.url) { throw (New-Failure 'No server is set up here yet.' @{ skip = $true }) }
    $agent = @{ Url = Resolve-ServerUrl $settings.url; Proxy = $settings.proxy; Token = $token }
    if ($token) {
        # Without the lock nothing is saved, and a step in the reply is left for the scheduled task.
        $agent.State = Read-State
        $reply = (Send-Report $agent @{}).Reply
        foreach ($part in $reply.rejected) { throw "The server refused $($part.path): $($part.message)" }
        return "It accepted the report. The device is $($reply.verdict)."
    }
    try {
        $null = Send-Request $agent 'check-in' @{} @{ token = 'none' }
    } catch {
        if (-not ($_.Exception.Data['genuine'] -and $_.Exception.Data['status'] -eq 401)) { throw }
    }
    'It answers. The device has not enrolled yet.'
}
