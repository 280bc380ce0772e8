function Remove-StaleProfile {
    <#
    .SYNOPSIS
    Has Windows remove the stale profiles in the given folders, with their registry entries.
    #>
    param([string[]] $Folders, [hashtable] $Limits)

    $failures = @(foreach ($folder in $Folders) {
            # Looked up afresh each time: a removal takes minutes, and someone may sign in meanwhile.
            foreach ($user in @(Get-StaleProfile $Limits).Where({ $_.LocalPath -eq $folder })) {
                try { Remove-CimInstance -InputObject $user } catch { "${folder}: $(Get-ErrorText $_)" }
            }
        })
    if ($failures.Count -eq $Folders.Count) { throw $failures[0] }
    if ($failures.Count -gt 0) { @{ message = "Some profiles could not be removed. $failures" } }
}
