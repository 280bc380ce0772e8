function New-Scan {
    <#
    .SYNOPSIS
    A scan of a folder tree that has yet to begin.
    .DESCRIPTION
    `Entries` is the summary. By path below the root, it holds the bytes, the recently written bytes and the old bytes
    of each folder and file of at least `Floor` bytes, and 1 for a file. `Pending` holds the folders to list, and for
    each open folder its path, the three totals when it was entered, and the entry to go on from, or -1.
    A folder may be named Count or Keys and would hide that property of `Entries`, so its getters are called instead.
    #>
    param([string] $Root, [long] $Now)

    # With this prefix Windows lists paths of more than 260 characters, where the .NET Framework accepts it.
    if ($Root -match '^[A-Za-z]:' -and [IO.Directory]::Exists("\\?\$Root")) { $Root = "\\?\$Root" }
    $separator = [IO.Path]::DirectorySeparatorChar
    $scan = @{ Root = $Root.TrimEnd($separator) + $separator; StartedAt = $Now; Floor = [long] 1MB; Entries = @{} }
    foreach ($name in 'FinishedAt', 'Bytes', 'Recent', 'Old', 'Unreadable', 'FifthLargest') { $scan[$name] = [long] 0 }
    $scan.LargeFiles = @{}
    $scan.Pending = [Collections.Stack]::new()
    $scan.Pending.Push([IO.DirectoryInfo]::new($scan.Root))
    $scan
}
