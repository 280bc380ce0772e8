function Invoke-Api {
    <#
    .SYNOPSIS
    Calls a route as this device. It enrolls when it must, and stays away for as long as the server asks.
    #>
    param([hashtable] $Agent, [string] $Route, [hashtable] $Body)

    $state = $Agent.State
    $wait = Get-RemainingWait $state.notBefore
    if ($wait -gt 0) { throw "The server turned the agent away. It tries again in $wait seconds." }
    $send = {
        if ($Route -eq 'reports') { $Body.sentAt = Format-Time (Get-Date) }
        Send-Request $Agent $Route $Body $Agent
    }
    try {
        if (-not $Agent.Token) { Register-Device $Agent }
        try {
            return & $send
        } catch {
            $facts = $_.Exception.Data
            $disowned = $facts['genuine'] -and $facts['status'] -in 401, 409
            $mayEnroll = $disowned -and $Agent.Lock -and (Get-RemainingWait $state.enrollAfter) -eq 0
            if (-not ($mayEnroll -and (Read-Token 'enrollment'))) { throw }
            Write-AgentLog (Get-ErrorText $_)
        }
        $state.enrollAfter = (Get-UnixTime) + 3600
        Register-Device $Agent
        & $send
    } catch {
        $facts = $_.Exception.Data
        $pause = $facts['retryAfter']
        if (-not $pause) { $pause = @{ 401 = 3600; 409 = 3600; 429 = 60 }[[int] $facts['status']] }
        # Devices that were turned away together should not come back together.
        if ($pause) { $state.notBefore = (Get-UnixTime) + $pause + 1 + (Get-Random -Maximum ([int] ($pause / 4) + 1)) }
        Save-State $Agent
        throw
    }
}
