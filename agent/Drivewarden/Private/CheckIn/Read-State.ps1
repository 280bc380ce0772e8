function Read-State {
    <#
    .SYNOPSIS
    What the agent remembers between runs. Times are Unix seconds. A damaged file costs no more than one full report.
    #>
    param()

    $state = @{ reportedAt = 0; notBefore = 0; enrollAfter = 0; escrowed = @(); journal = @(); unsent = $null }
    try {
        $saved = Read-JsonFile ([IO.Path]::Combine((Get-Layout).Data, 'state.json'))
        foreach ($name in $saved.Keys) { $state[$name] = $saved[$name] }
    } catch {
        Write-AgentLog (Get-ErrorText $_)
    }
    # New arrays, because 5.1 writes one that has passed through a pipeline as {value, Count}.
    foreach ($name in 'escrowed', 'journal') { $state[$name] = @(foreach ($item in $state[$name]) { $item }) }
    $state
}
