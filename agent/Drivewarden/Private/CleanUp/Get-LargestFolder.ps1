function Get-LargestFolder {
    <#
    .SYNOPSIS
    The ten largest folders two levels down, like C:\Users\Public. If the deadline passes, the sizes are lower bounds.
    #>
    param([string] $Root, [long] $Deadline)

    $sizes = @{}
    # Breadth first, so that every folder has had its turn when time runs out.
    $pending = [Collections.Queue]::new()
    $pending.Enqueue(@{ Folder = [IO.DirectoryInfo]::new($Root); Owner = $Root; Depth = 0 })
    while ($pending.Count -gt 0 -and (Get-UnixTime) -lt $Deadline) {
        $next = $pending.Dequeue()
        foreach ($entry in Get-FolderEntry $next.Folder) {
            if ($entry -is [IO.FileInfo]) {
                $sizes[$next.Owner] += $entry.Length
            } else {
                $owner = if ($next.Depth -lt 2) { $entry.FullName } else { $next.Owner }
                $pending.Enqueue(@{ Folder = $entry; Owner = $owner; Depth = $next.Depth + 1 })
            }
        }
    }
    foreach ($size in $sizes.GetEnumerator() | Sort-Object -Property Value -Descending | Select-Object -First 10) {
        @{ path = $size.Key; bytes = $size.Value }
    }
}
