function Invoke-DrivewardenAgent {
    <#
    .SYNOPSIS
    Checks in, reports when due, runs the steps that the server hands out, and returns the exit code.
    .PARAMETER Detect
    Only reports and prints the verdict. Returns 0 if compliant or exempt, 1 if not compliant, and 2 otherwise.
    #>
    param([switch] $Detect)

    $agent = Open-Agent
    try {
        if (-not $Detect) {
            if ($agent.Lock) { Invoke-CheckInLoop $agent }
            return 0
        }
        Import-WholeAgent
        $reply = (Send-Report $agent @{}).Reply
        # Intune and most RMMs show only one line.
        $findings = @($reply.findings | ForEach-Object { $_.message })
        Write-Host (Format-Text "$($reply.verdict). $($findings -join ' ')" 2000)
        switch ($reply.verdict) {
            { $_ -in 'compliant', 'exempt' } { 0 }
            'non-compliant' { 1 }
            default { 2 }
        }
    } catch {
        Write-AgentLog (Get-ErrorText $_)
        throw
    } finally {
        if ($agent.Checking) { Stop-Detection $agent }
        if ($agent.Lock) { $agent.Lock.Dispose() }
    }
}
