function Save-Scan {
    <#
    .SYNOPSIS
    Writes a scan to a file of the data folder, one line for each thing, with tabs between the fields.
    #>
    param([hashtable] $Scan, [string] $Name)

    # The last of a full drive belongs to the journal of the clean-up.
    $disk = Find-Disk (Get-Layout).Data
    if ($disk -and $disk.FreeSpace -lt 32MB) { return }
    $pending = $Scan.Pending.ToArray()
    [array]::Reverse($pending)
    $lines = @(
        "root`t$($Scan.Root)"
        foreach ($field in $Scan.get_Keys()) {
            if ($Scan[$field] -is [ValueType]) { "number`t$field`t$([long] $Scan[$field])" }
        }
        foreach ($path in $Scan.Entries.get_Keys()) { "entry`t$path`t$($Scan.Entries[$path] -join "`t")" }
        foreach ($item in $pending) {
            if ($item -is [IO.DirectoryInfo]) { "folder`t$($item.FullName)" } else { "open`t$($item -join "`t")" }
        }
        if ($pending.Count -gt 0) { foreach ($key in $Scan.LargeFiles.get_Keys()) { "large`t$key" } }
        'end'
    )
    Write-DataFile $Name @{ Text = $lines -join "`n" }
}
