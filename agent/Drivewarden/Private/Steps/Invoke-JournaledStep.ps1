function Invoke-JournaledStep {
    <#
    .SYNOPSIS
    Runs a step unless its ID has run before, and returns whether there is now a result to report.
    #>
    param([hashtable] $Agent, [hashtable] $Step)

    if ($Step.id -isnot [string] -or $Step.id -cnotmatch '^[\x21-\x7e]{1,128}\z') {
        Write-AgentLog 'Ignored a step without a valid ID.'
        return $false
    }
    $state = $Agent.State
    $state.unsent = $Step.id
    if ($state.journal.Where({ $_.id -ceq $Step.id })) { return $true }

    # The journal never holds the step itself, so there is no secret in it and nothing to run again.
    $entry = @{ id = $Step.id; volumeId = "$($Step.volumeId)" }
    $state.journal = @($state.journal | Select-Object -Last 49) + $entry
    $result = @{ id = $Step.id; outcome = 'done' }
    try {
        Save-State $Agent -Required
        $details = Invoke-Step $Step
        foreach ($name in $details.Keys) { $result[$name] = $details[$name] }
    } catch {
        $result.outcome = 'failed'
        $result.message = Get-ErrorText $_ $Step
        $result.hresult = $_.Exception.Data['hresult']
        if (-not $result.hresult -and $_.FullyQualifiedErrorId -match '0x([0-9a-f]{8})') {
            $result.hresult = $Matches[1].ToUpperInvariant()
        }
    }
    $entry.result = $result
    Save-State $Agent
    Write-AgentLog "Step $($Step.id) $($Step.step) $($Step.mountPoint) $($result.outcome). $($result.message)"
    $true
}
