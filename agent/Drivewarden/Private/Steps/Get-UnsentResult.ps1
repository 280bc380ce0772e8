function Get-UnsentResult {
    <#
    .SYNOPSIS
    The result that no report has delivered yet. A step that the journal shows only as begun was interrupted.
    #>
    param([hashtable] $Agent)

    # To a guest, the step that is running right now would look interrupted.
    if (-not $Agent.Lock) { return }
    $entry = @($Agent.State.journal.Where({ $_.id -ceq $Agent.State.unsent }))[0]
    if ($entry -and -not $entry.result) {
        $entry.result = @{ id = $entry.id; outcome = 'interrupted' }
        try {
            if ($entry.volumeId) { Remove-UnfinishedProtector $entry }
        } catch {
            # The job must not go on to rely on a startup key that may exist in no file.
            $entry.result.outcome = 'failed'
            $entry.result.message = "The step was interrupted and could not be tidied up: $(Get-ErrorText $_)"
        }
        Save-State $Agent
        Write-AgentLog "Step $($entry.id) $($entry.result.outcome). $($entry.result.message)"
    }
    $entry.result
}
