function Save-State {
    <#
    .SYNOPSIS
    Saves the state. Only the journal of a step is worth failing for: a device that cannot write must still report.
    #>
    param([hashtable] $Agent, [switch] $Required)

    if (-not $Agent.Lock) { return }
    try {
        Write-DataFile 'state.json' @{ Text = ConvertTo-Json -InputObject $Agent.State -Depth 5 -Compress }
    } catch {
        if ($Required) { throw "The step could not be journaled, so it was not run: $(Get-ErrorText $_)" }
        Write-AgentLog (Get-ErrorText $_)
    }
}
