function Invoke-CheckTurn {
    <#
    .SYNOPSIS
    Runs the checks that the server wants, one at a time, for some seconds. It never fails.
    .DESCRIPTION
    Results wait in $Agent.Checked for the next report. A script that takes longer stays in $Agent.Checking, and runs
    on while the agent checks in and reports.
    #>
    param([hashtable] $Agent, [double] $Seconds)

    $state = $Agent.State
    $watch = [Diagnostics.Stopwatch]::StartNew()
    # A script that restarts the device would do so at every start, unless it is reported before any other runs.
    foreach ($request in $Agent.ChecksDue) {
        if ($Agent.Checking -or -not $state.checking -or $request.name -cne $state.checking) { continue }
        $output = 'The agent or the device was stopped while Detect.ps1 ran.'
        $Agent.Checked = @(@{ name = $state.checking; hash = $request.hash; outcome = 'unknown'; output = $output })
        Write-AgentLog "Check $($state.checking) was interrupted."
        Stop-Detection $Agent
        return
    }
    while (($Agent.Checking -or $Agent.ChecksDue) -and $watch.Elapsed.TotalSeconds -lt $Seconds) {
        $request = if ($Agent.Checking) { $Agent.Checking.Request } else { $Agent.ChecksDue[0] }
        $name = "$($request.name)"
        $Agent.ChecksDue = @(foreach ($other in $Agent.ChecksDue) { if ("$($other.name)" -cne $name) { $other } })
        $result = @{ name = $name; hash = $request.hash; outcome = 'unknown' }
        try {
            if (-not $Agent.Checking) {
                # A server that keeps asking must not keep the device busy.
                if (++$Agent.CheckCounts[$name] -gt 10) { continue }
                $check = Open-Check $request
                if ($check.Folder) {
                    $state.checking = $name
                    Save-State $Agent
                    $Agent.Checking = Start-CheckScript $check.Folder 'Detect.ps1' $request.seconds
                    $Agent.Checking.Request = $request
                } else {
                    $result = @{ name = $name; hash = $check.hash; outcome = 'refused' }
                }
            }
            if ($Agent.Checking) {
                $ended = Wait-CheckScript $Agent.Checking ($Seconds - $watch.Elapsed.TotalSeconds)
                if (-not $ended) { return }
                $result.outcome = $ended.outcome
                $result.output = $ended.output
                $Agent.Checking = $null
            }
        } catch {
            $result.output = Get-ErrorText $_
        }
        if ($state.checking -ceq $name) { Stop-Detection $Agent }
        $Agent.Checked = @(foreach ($earlier in $Agent.Checked) { $earlier }) + $result
        Write-AgentLog "Check $name $($result.outcome)."
    }
}
