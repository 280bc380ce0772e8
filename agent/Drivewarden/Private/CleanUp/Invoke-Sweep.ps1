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

    # The files and transaction logs of SQL Server, Exchange and other databases. A target's Rule sees this.
    $databases = '\.(ldf|mdf|ndf|edb|jrs|chk|dit)$|^(E[0-9a-f]{2}|edb)([0-9a-f]{5,8}|tmp)?\.log$|-wal$'
    $bytes = [long] 0
    $listed = [Collections.Generic.HashSet[string]]::new()
    foreach ($Folder in $Folders.Where({ $listed.Add($_) })) {
        $rules = if ($Target.Rule) { & $Target.Rule } else { @{} }
        foreach ($rule in $rules) {
            $before = if ($rule.Days) { (Get-Date).ToUniversalTime().AddDays(-$rule.Days) } else { [datetime]::MaxValue }
            $pending = [Collections.Stack]::new()
            $emptied = [Collections.Stack]::new()
            $pending.Push([IO.DirectoryInfo]::new($Folder))
            while ($pending.Count -gt 0) {
                if ($Deadline -and (Get-UnixTime) -ge $Deadline) { return }
                foreach ($entry in Get-FolderEntry $pending.Pop()) {
                    # A file that an installer has just unpacked keeps its old write time.
                    $old = $entry.LastWriteTimeUtc -lt $before -and $entry.CreationTimeUtc -lt $before
                    if ($entry -is [IO.DirectoryInfo]) {
                        if (-not ($rule.Flat -or ($rule.Avoid -and $entry.Name -match $rule.Avoid))) { $pending.Push($entry) }
                        # A program that logs into a folder may not make it again.
                        if ($old -and $Delete -and -not $rule.Only) { $emptied.Push($entry) }
                    } elseif ($old -and $entry.Name -match "$($rule.Only)" -and -not ($rule.Keep -and $entry.Name -match $rule.Keep)) {
                        $length = $entry.Length
                        if (-not $Delete -or (Remove-Entry $entry $Disk.Name)) { $bytes += $length }
                    }
                }
            }
            foreach ($entry in $emptied) { $null = Remove-Entry $entry $Disk.Name }
        }
    }
    $bytes
}
