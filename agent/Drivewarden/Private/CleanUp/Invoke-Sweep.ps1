function Invoke-Sweep {
    <#
    .SYNOPSIS
    Adds up, and with -Delete deletes, the files of a target. Returns nothing if the deadline passes first.
    .DESCRIPTION
    Measuring and deleting share this walk, so the estimate counts the very files that would go.
    #>
    param(
        [hashtable] $Target, [string[]] $Folders, [object] $Disk, [hashtable] $Limits,
        [long] $Deadline, [switch] $Delete
    )

    $before = if ($Target.Before) { & $Target.Before } else { [datetime]::MaxValue }
    $bytes = [long] 0
    $pending = [Collections.Stack]::new()
    $emptied = [Collections.Stack]::new()
    foreach ($folder in $Folders) { $pending.Push([IO.DirectoryInfo]::new($folder)) }
    while ($pending.Count -gt 0) {
        if ($Deadline -and (Get-UnixTime) -ge $Deadline) { return }
        foreach ($entry in Get-FolderEntry $pending.Pop()) {
            # A file that an installer has just unpacked keeps its old write time.
            $old = $entry.LastWriteTimeUtc -lt $before -and $entry.CreationTimeUtc -lt $before
            if ($entry -is [IO.DirectoryInfo]) {
                $pending.Push($entry)
                if ($old -and $Delete) { $emptied.Push($entry) }
            } elseif ($old -and $entry.Name -ne $Target.Keep) {
                $length = $entry.Length
                if (-not $Delete -or (Remove-Entry $entry $Disk.Name)) { $bytes += $length }
            }
        }
    }
    foreach ($entry in $emptied) { $null = Remove-Entry $entry $Disk.Name }
    $bytes
}
