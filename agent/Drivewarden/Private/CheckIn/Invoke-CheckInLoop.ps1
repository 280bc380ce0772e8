function Invoke-CheckInLoop {
    <#
    .SYNOPSIS
    Checks in and reports if due, and then holds a long poll for as long as the server asks, for up to an hour.
    .DESCRIPTION
    Checks, and after them a scan, get only the time in which the agent would otherwise wait.
    #>
    param([hashtable] $Agent)

    $state = $Agent.State
    $started = Get-UnixTime
    $hold = $busy = $false
    $failures = $hurried = 0
    $lifetime = 3600
    do {
        $began = Get-UnixTime
        $steps = 0
        try {
            # A minute early, or the task's jitter would stretch half an hour to 35 minutes.
            $age = $began - $state.reportedAt
            $due = $state.unsent -or $Agent.Scanned -or $Agent.Checked -or $age -ge 29 * 60 -or $age -lt 0
            if (-not $due) {
                $body = Get-Identity
                $body.waitSeconds = if ($hold -and -not $busy) { 50 } else { 0 }
                $reply = Invoke-Api $Agent 'check-in' $body
                $hold = $reply.hold
                $due = $reply.reportNow -or $state.reportedAt -eq 0
            }
            if ($due) {
                Import-WholeAgent
                $outcome = Sync-Device $Agent
                $hold = $outcome.Hold
                $steps = $outcome.Steps
            }
            $failures = 0
        } catch {
            # Work in hand and a short Retry-After are worth waiting for. All else is left to the next run.
            $wait = Get-RemainingWait $state.notBefore
            $failures++
            if ($failures -gt 3 -or $wait -gt 240 -or -not ($wait -or $hold -or $state.unsent)) { throw }
            Write-AgentLog (Get-ErrorText $_)
            if (-not $wait) { $wait = Get-Random -Minimum (5 * $failures) -Maximum (15 * $failures) }
            Start-Sleep -Seconds $wait
            continue
        }
        # While the server holds, a step may come at any moment. Otherwise the next run is minutes away.
        $until = [Math]::Min([long] $started + 120, [long] $state.reportedAt + 29 * 60)
        if ($state.scans) { Import-WholeAgent }
        if ($Agent.Checking -or $Agent.ChecksDue) { Invoke-CheckTurn $Agent 10 }
        $checking = $Agent.Checking -or $Agent.ChecksDue -or $Agent.Checked
        $busy = $checking -or ($state.scans -and (Invoke-ScanTurn $Agent $(if ($hold) { 3 } else { $until - (Get-UnixTime) })))
        # A server that keeps answering at once, with nothing to do, is asked less and less often.
        $hurried = if ($busy -or $steps -gt 0 -or (Get-UnixTime) - $began -ge 20) { 0 } else { $hurried + 1 }
        if ($hold -and $hurried -gt 3) { Start-Sleep -Seconds ([Math]::Min(60.0, [Math]::Pow(2, $hurried - 4))) }
        # A check that is under way gets its full time limit, which may be an hour too.
        $lifetime = if ($checking) { 7500 } else { 3600 }
    } while (($hold -or $failures -or $checking -or $Agent.Scanned) -and [Math]::Abs((Get-UnixTime) - $started) -lt $lifetime)
}
