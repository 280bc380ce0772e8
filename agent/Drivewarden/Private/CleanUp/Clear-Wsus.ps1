function Clear-Wsus {
    <#
    .SYNOPSIS
    Runs the WSUS clean-up tasks one by one, because on a neglected database some time out and the rest still help.
    #>
    param()

    $tasks = 'DeclineExpiredUpdates', 'DeclineSupersededUpdates', 'CleanupObsoleteUpdates', 'CompressUpdates',
    'CleanupUnneededContentFiles'
    $failures = @(foreach ($task in $tasks) {
            $only = @{ $task = $true }
            try { $null = Invoke-WsusServerCleanup @only -ErrorAction Stop } catch { "${task}: $(Get-ErrorText $_)" }
        })
    if ($failures.Count -eq $tasks.Count) { throw $failures[0] }
    if ($failures.Count -gt 0) { @{ message = "Part of the WSUS clean-up failed. $failures" } }
}
