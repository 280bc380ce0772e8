function Register-Device {
    <#
    .SYNOPSIS
    Trades the enrollment token for a device token. An enrollment token that the server refuses is forgotten.
    #>
    param([hashtable] $Agent)

    if (-not $Agent.Lock) { throw 'The agent has not enrolled yet. Try again in a minute.' }
    $bearer = @{ token = Read-Token 'enrollment' }
    if (-not $bearer.token) { throw 'This device is not enrolled. Run Install.ps1 with a new enrollment token.' }
    try {
        $enrollment = Send-Request $Agent 'enroll' (Get-Identity) $bearer
    } catch {
        if (-not ($_.Exception.Data['genuine'] -and $_.Exception.Data['status'] -eq 401)) { throw }
        [IO.File]::Delete([IO.Path]::Combine((Get-Layout).Data, 'enrollment.token'))
        throw (New-Failure "$(Get-ErrorText $_) Run Install.ps1 with a new enrollment token." @{ status = 401 })
    }
    if ($enrollment.token -isnot [string]) { throw "$($Agent.Url) gave no token. Is it a Drivewarden server?" }
    Save-Token 'device' $enrollment
    $Agent.Token = $enrollment.token
    # To the server this is a new device, of which it knows nothing.
    $Agent.State.escrowed = @()
    $Agent.State.reportedAt = 0
    Save-State $Agent
    Write-AgentLog "Enrolled as device $($enrollment.deviceId)."
}
